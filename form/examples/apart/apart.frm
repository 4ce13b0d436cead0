* Partial fractions of a typed integrand, with no diagram list.
Off statistics;
#include- tapirform.h

* A(n1,n2,n3) is 1/(m^2 - k^2)^n1/(M^2 - k^2)^n2/(-(k+p)^2)^n3. Its first two denominators differ by a constant.
#call tapirfamily(A,(k),(p),(m^2-k.k,M^2-k.k,-(k+p)^2),(p.p=s))

Local scalar = A(1,1,1);
Local dotted = A(2,1,1);
Local numerator = k.p*A(1,1,1);

* tapirmap removes the numerators and zero sectors, and tapirapart the dependent denominators.
#call tapirmap(A)
#call tapirapart(A)
Print +s;
.end
