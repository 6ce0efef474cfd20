% Searches that branch before, within and after each kind of guard. Its queries are finite.
digit(D) :- member(D, [0, 1, 2, 3]).

first_above(N, D) :- digit(D), write(try(D)), D > N, !.
first_above(_, none).

some_cut(X) :- digit(X), ( X > 2, ! ; X = 1 ; write(passed) ).
some_cut(9).

risky(X) :- digit(X), write(X), ( X =:= 2 -> throw(found(X)) ; true ).

queens(0, Qs, Qs).
queens(N, Qs, All) :- N > 0, between(1, 5, Q), \+ attacks(Q, Qs), M is N - 1, queens(M, [Q|Qs], All).
attacks(Q, Qs) :- nth1(D, Qs, R), ( Q =:= R ; abs(Q - R) =:= D ).

?- digit(A), first_above(A, B), digit(C), nl.
?- digit(A), some_cut(B), digit(C).
?- digit(A), findall(B-C, (digit(B), write(B), digit(C), B + C > A), L), member(X, L).
?- findall(L, (digit(A), findall(B, (digit(B), B < A), L)), Ls), member(X, Ls), digit(Y).
?- digit(A), catch(risky(X), found(Y), digit(Z)), digit(B).
?- digit(A), catch(A = X, _, true), digit(B), catch(digit(C), _, true).
?- catch((digit(A), findall(X, (risky(X) ; digit(X)), _)), found(Y), true), digit(B), digit(C).
?- digit(A), ( digit(B), digit(C), B * C > A + 3 -> digit(D) ; digit(D), write(else) ).
?- digit(A), ( digit(B), B > A *-> digit(C) ; C = none ).
?- digit(A), forall(digit(B), (write(A-B), nl)), once((digit(C), C >= A)).
?- digit(A), aggregate_all(count, (digit(B), digit(C), B + C < A), N), setof(X-Y, (digit(X), digit(Y), X > Y), [F|_]).
?- queens(5, [], Qs).
?- digit(A), digit(B), write(A), A + B > 4, throw(oops).
?- digit(A), digit(B), ( A + B > 4 -> halt(3) ; true ).
?- between(1, 300, X), X mod 40 =:= 0, digit(A), sub_atom(abc, _, _, _, S).
