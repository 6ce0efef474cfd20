% What is wrong with a Prolog text.
p(1), p(2).  %! malformed
3 :- true.  %! malformed
q :- true, 4.  %! malformed
r --> [a|_].  %! malformed
:- dynamic(p).  %! malformed
:- if(true).  %! unsupported
:- use_module(library(http/json)).  %! unsupported
:- set_prolog_flag(double_quotes, string).  %! unsupported
term_expansion(a, b).  %! unsupported
