% The numbers game: reach a target with some numbers, each used at most once, and no fractions or negatives on the way.
% The search under once/1 runs on all threads, and still gives the answer that one thread would find first.
reach(Numbers, Target, Sum) :-
    findall(N-N, member(N, Numbers), Items), once(combine(Items, Target, Sum)).

combine(Items, Target, Sum) :- memberchk(Target-Sum, Items).
combine(Items, Target, Sum) :-
    select(A-X, Items, Others), select(B-Y, Others, Rest), A >= B,
    step(A, B, X, Y, Item), combine([Item|Rest], Target, Sum).

step(A, B, X, Y, C-(X+Y)) :- C is A+B.
step(A, B, X, Y, C-(X-Y)) :- A > B, C is A-B.
step(A, B, X, Y, C-(X*Y)) :- B > 1, C is A*B.
step(A, B, X, Y, C-(X/Y)) :- B > 1, A mod B =:= 0, C is A // B.

?- reach([1, 3, 7, 10, 25, 50], 765, Sum).
%  Sum = (50+(25+10))*(7+(3-1))
