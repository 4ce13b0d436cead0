#procedure tapirfamily(?tapirdefinition)
* tapirfamily(NAME,(loop momenta),(external momenta),(denominators),(p.p=s,...),options)
* Defines a family for tapirmap and tapirapart, and declares its names unless TAPIRDECLARE is 0.
* Call it where declarations may stand.
#call tapiropen(family,`?tapirdefinition')
#endprocedure
