* Run by: tapirform form project.frm
#-
Off statistics;
Symbol d, m;
Dimension d;
#include- tapirform.h
#call tapirinit(project.conf)
Function quark, coupling;
CFunction gluon;
Index line, mu, nu;
Vector p;

#do i = 1,`TAPIRCOUNT'
  #call tapirselect(`i')
  #call tapirdia(`TAPIRDIA',amp`i')

* The propagators' denominators go by the number of their line.
  #do n = 1,`TAPIRLINES'
    id quark(line?,p`n',m?) = -i_*s`n'm1*quark(line,p`n',m,0);
    id gluon(mu?,nu?,p`n') = -i_*d_(mu,nu)/p`n'.p`n';
  #enddo
* One statement for all gamma matrices keeps their order.
  id quark(line?,p?,m?,0) = g_(line,p) + m*gi_(line);
  al coupling(line?,mu?) = g_(line,mu);
  Multiply d_(mu1,mu2);
  tracen 1;
  .sort

  #call tapirmap(`TAPIRDIA')
  .sort
  Hide;
#enddo

Local total = amp1 + ... + amp`TAPIRCOUNT';
.sort
#call tapirintegrals(integrals.txt)
Print total;
.end
