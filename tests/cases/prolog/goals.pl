% Goals that are called often enough to be compiled, beside others of the same name or arity.
f(1).
f(A, R) :- R is 2*A.
f(A, B, R) :- R is A-B.
f(A, B, C, R) :- R is A-B*C.
g(A, R) :- R is A+100.
g(A, B, R) :- R is A+B.

one(Goal, R) :- call(Goal, R).
two(Goal, A, R) :- call(Goal, A, R).
three(Goal, A, B, R) :- call(Goal, A, B, R).

common(N, R) :- one(f(N), A), two(f, A, B), two(f(B), N, C), three(f, C, 1, R).
warm :- forall(between(1, 200000, N), (common(N, R), R =:= 3*N-1)).

%? warm, one(f, A), one(f(7, 2), B), two(f(9, 2), 3, C), three(f(9), 2, 3, D), two(g, 1, E), two(g(1), 2, F)
%= A = 1, B = 5, C = 3, D = 3, E = 101, F = 3

%? warm, catch(three(f(1, 2), 3, 4, _), error(A, _), true), catch(two(_, 1, _), error(B, _), true)
%with --search depth
%= A = existence_error(procedure,f/5), B = instantiation_error
