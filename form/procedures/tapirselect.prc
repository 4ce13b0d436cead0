#procedure tapirselect(tapirnumber)
* Sets TAPIRDIA, TAPIRFAMILY and TAPIRLOOPS for the n-th diagram kept, counted from 1.
#call tapirask(select,`tapirnumber')
#endprocedure
