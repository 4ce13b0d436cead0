#procedure tapirrequest(tapirverb,?tapirargument)
* Internal. Writes a request into a file, so that no argument meets a shell.
#write <`TAPIRREQUEST'> "tapir:%s:%s:%s<tapirend>","`TAPIRPLAN':`TAPIRCONFIG':`TAPIRTYPED':`TAPIRDERIVED':`TAPIRDECLARE'","`tapirverb'","`?tapirargument'"
#close <`TAPIRREQUEST'>
#endprocedure
