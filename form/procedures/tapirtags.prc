#procedure tapirtags
* Resolves the tags of vertices that do not factorise, once the Lorentz and colour folds are multiplied:
* two tags of one vertex are 1 if they label the same term, and 0 if not.
id nonfactag(tapirx1?,tapirx2?,?tapirvertex)*nonfactag(tapirx1?,tapirx2?,?tapirvertex) = 1;
id nonfactag(tapirx1?,tapirx2?,?tapirvertex)*nonfactag(tapirx3?,tapirx4?,?tapirvertex) = 0;
#endprocedure
