* The meaning of the functions in qcd.prop and qcd.vrtx: Feynman gauge, metric +---, coupling 1, momenta incoming.
CFunctions Dq, Dg, Dgh, Dsig, ffgVertex, Vggg, Vgh, Vggs, chain;
CFunctions GM, V3g, prop, Tr, a;
Indices al, be, ga, de, mu, nu, i, j, k;
Vectors u, v, w;
Symbols A, B, C;

#procedure feynmanrules
* The sigma particle splits the four-gluon vertex, so that colour factorizes.
  id Vggs(al?,be?,mu?)*Dsig(mu?,nu?)*Vggs(ga?,de?,nu?) = -i_*(d_(al,ga)*d_(be,de) - d_(al,de)*d_(be,ga));
  id Vggg(al?,u?,be?,v?,ga?,w?) =
    d_(al,be)*(u(ga) - v(ga)) + d_(be,ga)*(v(al) - w(al)) + d_(ga,al)*(w(be) - u(be));
  id Vgh(mu?,u?) = -u(mu);
  id ffgVertex(mu?,i?,j?) = i_*chain(i,j,mu);
  id Dq(i?,j?,u?,0) = i_*chain(i,j,u)/u.u;
  id Dg(mu?,nu?,u?) = -i_*d_(mu,nu)/u.u;
  id Dgh(u?) = i_/u.u;
* A closed chain of Dirac matrices is a trace.
  repeat id chain(i?,j?,?x)*chain(j?,k?,?y) = chain(i,k,?x,?y);
  repeat;
    id once chain(i?,i?,?x) = g_(1,?x);
    tracen,1;
  endrepeat;
  .sort
#endprocedure

#procedure colourfactor(boson)
* The SU(3) factor of a diagram, without the overall delta^ab of the gluon or 3 of the photon.
  #if "`boson'" == "gluon"
    Multiply prop(a(1),a(2))/8;
  #else
    Multiply 1/3;
  #endif
* Everything becomes traces of generators. tapirNc is the trace of the unit matrix.
  id tapirNc = 3;
  id GM(A?,i?,j?) = chain(i,j,A);
  repeat id chain(i?,j?,?x)*chain(j?,k?,?y) = chain(i,k,?x,?y);
  id chain(i?,i?,?x) = Tr(?x);
  id V3g(A?,B?,C?) = -2*i_*(Tr(A,B,C) - Tr(C,B,A));
  id prop(A?,B?) = 2*Tr(A,B);
* T^a_ij T^a_kl = (delta_il delta_kj - delta_ij delta_kl/3)/2
  repeat;
    id Tr(A?) = 0;
    id Tr(A?,B?)*Tr(?x,A?,?y) = Tr(?x,B,?y)/2;
    id once Tr(?x,A?,?y,A?,?z) = (Tr(?x,?z)*Tr(?y) - Tr(?x,?y,?z)/3)/2;
    id once Tr(?w,A?,?x)*Tr(?y,A?,?z) = (Tr(?w,?z,?y,?x) - Tr(?w,?x)*Tr(?y,?z)/3)/2;
  endrepeat;
  id Tr = 3;
  .sort
#endprocedure
