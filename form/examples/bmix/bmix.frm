* A model integrand of each diagram, its propagators times p1.p2, as a sum over basic families.
Off statistics;
#define TAPIRTRANSPORT "external"
#include- tapirform.h
#call tapirinit(Bmix.conf)
CFunction line;

#do i = 1,`TAPIRCOUNT'
  #call tapirselect(`i')
  #call tapirdia(`TAPIRDIA',`TAPIRDIA')
  Multiply p1.p2;
* line(p,M) is 1/(M^2 - p^2). tapirmap reads that as s<i>m<j> for the momentum p<i> and the mass M<j>.
  #do n = 1,`TAPIRLINES'
    id line(p`n',0) = -1/p`n'.p`n';
    #do j = 1,3
      id line(p`n',M`j') = s`n'm`j';
    #enddo
  #enddo
  #call tapirmap(`TAPIRDIA')
  Hide;
  .sort
#enddo

Unhide;
#call tapirintegrals(integrals.txt)
Print +s;
.end
