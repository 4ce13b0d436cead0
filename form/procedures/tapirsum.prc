#procedure tapirsum(tapirname,?tapirvalue)
* In a job of tapirform run, adds a value to the named sum, as the share of the diagram selected.
* It ends the module, leaves the expressions as they are, and resets Format and the naming of extra symbols.
* The share goes to FORM's output, with the list of names, and tapirform run takes it from there.
.sort
Skip;
Local tapirshare = `?tapirvalue';
.sort
On names;
Format normal;
Format rational;
Format 80;
* Extra symbols mean something else in each job. This is the one form in which they can be told from other names.
#if `EXTRASYMBOLS_' > 0
  ExtraSymbols underscore, Z;
#endif
#write "<tapirsum>"
#write "%s", "`TAPIRPLAN':`TAPIRDIA':`tapirname'"
#write "<tapirterms>"
#write "%E", tapirshare
#write "<tapirnames>"
Skip;
Drop tapirshare;
.sort
Off names;
#write "<tapirend>"
#endprocedure
