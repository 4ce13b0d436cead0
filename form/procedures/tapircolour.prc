#procedure tapircolour(N)
* Sums over all repeated colour indices of a converted model, for SU(N) with Tr(T^a T^b) = 1/2. N is a number or
* a symbol. What is left has open indices: ufoT(adjoint indices,row,column), ufoTr, ufoDelta8 and epsilon tensors.
* Ends the module.
* A sextet index m is a symmetric pair of triplet indices, ufoHalf(m,1) and ufoHalf(m,2).
id ufoT6(tapirufoz?,tapirufox?,tapirufoy?) = (
  #do tapirrow = 1,2
    #do tapircolumn = 1,2
      + ufoT(tapirufoz,ufoHalf(tapirufox,`tapirrow'),ufoHalf(tapirufoy,`tapircolumn'))
        *ufoT(ufoHalf(tapirufox,{3-`tapirrow'}),ufoHalf(tapirufoy,{3-`tapircolumn'}))
    #enddo
  #enddo
  )/2;
id ufoDelta6(tapirufox?,tapirufoy?) = ufoK6(tapirufox,ufoHalf(tapirufoy,1),ufoHalf(tapirufoy,2));
id ufoK6(tapirufoz?,tapirufox?,tapirufoy?) = (
  + ufoT(ufoHalf(tapirufoz,1),tapirufox)*ufoT(ufoHalf(tapirufoz,2),tapirufoy)
  + ufoT(ufoHalf(tapirufoz,2),tapirufox)*ufoT(ufoHalf(tapirufoz,1),tapirufoy))/2;
id ufoK6Bar(tapirufoz?,tapirufox?,tapirufoy?) = (
  + ufoT(tapirufox,ufoHalf(tapirufoz,1))*ufoT(tapirufoy,ufoHalf(tapirufoz,2))
  + ufoT(tapirufox,ufoHalf(tapirufoz,2))*ufoT(tapirufoy,ufoHalf(tapirufoz,1)))/2;

* Everything becomes strings of generators: open ones ufoT, and closed ones, which are plain functions for now
* so that matching need not try every rotation.
id ufoF(tapirufox?,tapirufoy?,tapirufoz?) =
  -2*i_*(tapirufof(tapirufox,tapirufoy,tapirufoz) - tapirufof(tapirufoz,tapirufoy,tapirufox));
id ufoD(tapirufox?,tapirufoy?,tapirufoz?) =
  2*(tapirufof(tapirufox,tapirufoy,tapirufoz) + tapirufof(tapirufoz,tapirufoy,tapirufox));
id ufoTr(?tapira) = tapirufof(?tapira);
id ufoDelta8(tapirufox?,tapirufoy?) = 2*tapirufof(tapirufox,tapirufoy);
#if "`N'" != "3"
  if (count(ufoEps,1,ufoEpsBar,1)) exit "tapircolour: an epsilon tensor needs N = 3";
#endif
repeat;
  id once ufoEps(tapirufox?,tapirufoy?,tapirufoz?)*ufoEpsBar(tapirufou?,tapirufov?,tapirufow?) =
    + ufoT(tapirufox,tapirufou)*(ufoT(tapirufoy,tapirufov)*ufoT(tapirufoz,tapirufow) - ufoT(tapirufoy,tapirufow)*ufoT(tapirufoz,tapirufov))
    - ufoT(tapirufox,tapirufov)*(ufoT(tapirufoy,tapirufou)*ufoT(tapirufoz,tapirufow) - ufoT(tapirufoy,tapirufow)*ufoT(tapirufoz,tapirufou))
    + ufoT(tapirufox,tapirufow)*(ufoT(tapirufoy,tapirufou)*ufoT(tapirufoz,tapirufov) - ufoT(tapirufoy,tapirufov)*ufoT(tapirufoz,tapirufou));
endrepeat;

#do tapirround = 1,1
* One index a round, with a sort between the rounds, keeps the number of terms down.
  repeat;
    id ufoT(?tapira,tapirufox?,tapirufoz?)*ufoT(?tapirb,tapirufoz?,tapirufoy?) = ufoT(?tapira,?tapirb,tapirufox,tapirufoy);
    id ufoT(?tapira,tapirufox?,tapirufox?) = tapirufof(?tapira);
    id tapirufof = `N';
    id tapirufof(tapirufox?) = 0;
    id tapirufof(tapirufox?,tapirufoy?)*tapirufof(?tapira,tapirufox?,?tapirb) = tapirufof(?tapira,tapirufoy,?tapirb)/2;
    id tapirufof(tapirufoy?,tapirufox?)*tapirufof(?tapira,tapirufox?,?tapirb) = tapirufof(?tapira,tapirufoy,?tapirb)/2;
  endrepeat;
* T^a_ij T^a_kl = (delta_il delta_kj - delta_ij delta_kl/N)/2
  id once,ifmatch->1 tapirufof(?tapira,tapirufoz?,?tapirb,tapirufoz?,?tapirc) =
    (tapirufof(?tapira,?tapirc)*tapirufof(?tapirb) - tapirufof(?tapira,?tapirb,?tapirc)/(`N'))/2;
  id once,ifmatch->1 ufoT(?tapira,tapirufoz?,?tapirb,tapirufoz?,?tapirc,tapirufox?,tapirufoy?) =
    (ufoT(?tapira,?tapirc,tapirufox,tapirufoy)*tapirufof(?tapirb) - ufoT(?tapira,?tapirb,?tapirc,tapirufox,tapirufoy)/(`N'))/2;
  id once,ifmatch->1 tapirufof(?tapira,tapirufoz?,?tapirb)*tapirufof(?tapirc,tapirufoz?,?tapird) =
    (tapirufof(?tapira,?tapird,?tapirc,?tapirb) - tapirufof(?tapira,?tapirb)*tapirufof(?tapirc,?tapird)/(`N'))/2;
  id once,ifmatch->1 ufoT(?tapira,tapirufoz?,?tapirb,tapirufox?,tapirufoy?)*tapirufof(?tapirc,tapirufoz?,?tapird) =
    (ufoT(?tapira,?tapird,?tapirc,?tapirb,tapirufox,tapirufoy)
      - ufoT(?tapira,?tapirb,tapirufox,tapirufoy)*tapirufof(?tapirc,?tapird)/(`N'))/2;
  id once,ifmatch->1 ufoT(?tapira,tapirufoz?,?tapirb,tapirufox?,tapirufoy?)*ufoT(?tapirc,tapirufoz?,?tapird,tapirufou?,tapirufov?) =
    (ufoT(?tapira,?tapird,tapirufox,tapirufov)*ufoT(?tapirc,?tapirb,tapirufou,tapirufoy)
      - ufoT(?tapira,?tapirb,tapirufox,tapirufoy)*ufoT(?tapirc,?tapird,tapirufou,tapirufov)/(`N'))/2;
  goto 2;
  label 1;
  redefine tapirround "0";
  label 2;
  .sort:tapircolour;
#enddo

* The deltas at an epsilon tensor.
id ufoEps(tapirufox?,tapirufoy?,tapirufoz?) = tapirufog(1,tapirufox,tapirufoy,tapirufoz);
id ufoEpsBar(tapirufox?,tapirufoy?,tapirufoz?) = tapirufog(-1,tapirufox,tapirufoy,tapirufoz);
repeat;
  id tapirufog(1,?tapira,tapirufox?,?tapirb)*ufoT(tapirufoy?,tapirufox?) = tapirufog(1,?tapira,tapirufoy,?tapirb);
  id tapirufog(-1,?tapira,tapirufox?,?tapirb)*ufoT(tapirufox?,tapirufoy?) = tapirufog(-1,?tapira,tapirufoy,?tapirb);
endrepeat;
id tapirufog(1,?tapira) = ufoEps(?tapira);
id tapirufog(-1,?tapira) = ufoEpsBar(?tapira);
id tapirufof(tapirufox?,tapirufoy?) = ufoDelta8(tapirufox,tapirufoy)/2;
id tapirufof(?tapira) = ufoTr(?tapira);
.sort:tapircolour;
#endprocedure
