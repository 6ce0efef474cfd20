% Floating point under between/3: the points of an N by N grid that stay in the Mandelbrot set for 100 rounds.
stays(0, _, _, _, _) :- !.
stays(K, X, Y, A, B) :-
    X*X + Y*Y =< 4.0, X1 is X*X - Y*Y + A, Y1 is 2.0*X*Y + B, J is K-1, stays(J, X1, Y1, A, B).

inside(N, I, J) :-
    between(1, N, I), between(1, N, J), A is 3.0*I/N - 2.0, B is 3.0*J/N - 1.5, stays(100, 0.0, 0.0, A, B).
