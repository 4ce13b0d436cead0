* Massless propagator integrals at one and two loops, in d = 4 - 2 ep at -q1^2 = 1, up to ep^0.
* The entries of families.m are the squares of Euclidean momenta. Each loop has the measure d^dk/pi^(d/2)
* divided by Gamma(1+ep) Gamma(1-ep)^2/Gamma(1-2ep): MS-bar, in the form that leaves no zeta(2).
CFunctions Bubble, Kite, rat, inner, G, Gamma, InvGamma, power;
Symbols n1,...,n5, e1, e2, m, n, s, P, R, S, D2, D3, z2;

#procedure integrate
  id d = 4 - 2*ep;
  id q1.q1^n? = sign_(n);
  id ep^n? = rat(ep^n,1);
  .sort
  PolyRatFun rat;

* The triangle rule, until a line of the left or right loop is gone.
  #do again = 1,1
    id Kite(n1?pos_,n2?pos_,n3?pos_,n4?pos_,n5?pos_) = rat(1,4 - 2*ep - n1 - n4 - 2*n5)*(
      + n1*(Kite(n1+1,n2,n3,n4,n5-1) - Kite(n1+1,n2-1,n3,n4,n5))
      + n4*(Kite(n1,n2,n3,n4+1,n5-1) - Kite(n1,n2,n3-1,n4+1,n5)));
    if (match(Kite(n1?pos_,n2?pos_,n3?pos_,n4?pos_,n5?pos_))) redefine again "0";
    .sort
  #enddo

* The kite's two reflections bring the missing line to position 1, unless it is line 5.
  id Kite(n1?pos_,n2?,n3?,n4?pos_,n5?pos_) = Kite(n2,n1,n4,n3,n5);
  id Kite(n1?pos_,n2?,n3?,n4?,n5?pos_) = Kite(n4,n3,n2,n1,n5);

* Now k1 runs through two lines. With D2 = k2^2 and D3 = (k2-q1)^2,
* inner(n1,n2,m,n,P,R,S) is the integral of ((k-r)^2)^m (2 k.r)^n / (k^2)^n1 / ((k-p)^2)^n2,
* where P = p^2, R = r^2 and S = (p-r)^2.
  id Kite(n1?,n2?,n3?,n4?,n5?neg0_) = inner(n1,n4,-n5,0,1,D2,D3)/D2^n2/D3^n3;
  id Kite(n1?neg0_,n2?,n3?,n4?,n5?) = inner(n4,n5,-n1,0,D3,1,D2)/D2^n2/D3^n3;
  repeat id inner(n1?,n2?,m?pos_,n?,P?,R?,S?) =
    inner(n1-1,n2,m-1,n,P,R,S) - inner(n1,n2,m-1,n+1,P,R,S) + R*inner(n1,n2,m-1,n,P,R,S);
  id inner(n1?,n2?,0,n?,P?,R?,S?) = power(P)*sum_(s,0,integer_(n/2),
    G(n1,0,n2,0,n,s)*P^(2-n1-n2+s)*R^s*(P + R - S)^(n-2*s)*fac_(n)*invfac_(n-2*s)*invfac_(s));

* What is left is a bubble. power(P) is P^-ep.
  id power(1)*D2^n2?*D3^n3? = G(-n2,0,-n3,0,0,0);
  id power(D3)*D2^n2?*D3^n3? = G(-n2,0,-n3,1,0,0);
  id Bubble(n1?,n2?) = G(n1,0,n2,0,0,0);
  .sort

* The G-function for the powers n1 + e1 ep and n2 + e2 ep, with Gamma(n,m) = Gamma(n + m ep).
  id G(n1?,e1?,n2?,e2?,n?,s?) =
    Gamma(n1+n2-s-2,e1+e2+1)*Gamma(2-n1+n-s,-1-e1)*Gamma(2-n2+s,-1-e2)
    *InvGamma(n1,e1)*InvGamma(n2,e2)*InvGamma(4-n1-n2+n,-2-e1-e2)
    *Gamma(1,-2)*InvGamma(1,1)*InvGamma(1,-1)^2;
  id InvGamma(n?neg0_,0) = 0;
  repeat;
    id Gamma(n?{>1},m?) = Gamma(n-1,m)*rat(n - 1 + m*ep,1);
    id Gamma(n?neg0_,m?) = Gamma(n+1,m)*rat(1,n + m*ep);
    id InvGamma(n?{>1},m?) = InvGamma(n-1,m)*rat(1,n - 1 + m*ep);
    id InvGamma(n?neg0_,m?) = InvGamma(n+1,m)*rat(n + m*ep,1);
  endrepeat;
  id Gamma(1,m?)*InvGamma(1,m?) = 1;
  id InvGamma(1,0) = 1;
  .sort

* The result is exact so far. Euler's constant cancels in each term, so the series leave it out.
  PolyRatFun rat(expand,ep,4);
  .sort
  PolyRatFun;
  id rat(m?) = m;
  if (count(ep,1) < -3) exit "integrate: the series of the Gamma functions are too short for this pole";
  repeat;
    id once Gamma(1,m?) = 1 + z2*(m*ep)^2/2 - z3*(m*ep)^3/3;
    id once InvGamma(1,m?) = 1 - z2*(m*ep)^2/2 + z3*(m*ep)^3/3;
    if (count(ep,1) > 0) Discard;
  endrepeat;
  .sort
#endprocedure
