#procedure tapirroute(tapirname)
* Writes a diagram's numerators in its loop momenta, and lists those in TAPIRLOOPMOMENTA. tapirmap can follow.
#call tapirask(route,`tapirname')
#endprocedure
