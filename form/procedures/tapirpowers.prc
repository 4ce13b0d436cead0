#procedure tapirpowers
* Merges the powers ufoPow(base,exponent) of one base, and works out what needs no root and no denominator.
repeat id ufoPow(tapirufox?,tapirufoy?)*ufoPow(tapirufox?,tapirufoz?) = ufoPow(tapirufox,tapirufoy+tapirufoz);
id ufoPow(1,tapirufoy?) = 1;
id ufoPow(tapirufox?,tapirufoy?pos0_) = tapirufox^tapirufoy;
if (match(ufoPow(0,tapirufoy?neg_))) exit "tapirpowers: a coupling divides by zero";
id ufoPow(tapirufox?number_,tapirufoy?int_) = tapirufox^tapirufoy;
id ufoPow(tapirufox?symbol_,tapirufoy?int_) = tapirufox^tapirufoy;
id ufoPow(0,tapirufoy?number_) = ufoPow(0,sig_(tapirufoy));
id ufoPow(0,1) = 0;
* A root of a number keeps an exponent between 0 and 1.
id ufoPow(tapirufox?number_,tapirufoy?number_) = tapirufof(tapirufox,tapirufoy,integer_(tapirufoy,-1));
id tapirufof(tapirufox?,tapirufoy?,tapirufoz?) = tapirufox^tapirufoz*ufoPow(tapirufox,tapirufoy-tapirufoz);
#endprocedure
