#procedure tapirdia(tapirname,TAPIREXPRESSION,?tapirfold)
* Defines a local expression from a diagram's fold: lorentz (the default), qcd, qed or ew.
#call tapirask(dia,`tapirname',`?tapirfold')
#endprocedure
