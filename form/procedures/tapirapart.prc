#procedure tapirapart(tapirname)
* Applies a family's partial-fraction identities to its function, leaving basic families. It ends the module.
#call tapirask(apart,`tapirname')
#endprocedure
