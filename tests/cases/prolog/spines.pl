% Long, evenly spaced terms are compared in a loop of their own. A difference counts wherever it stands.
tower(0, _, _, z).
tower(N, At, Odd, T) :- N > 0, M is N-1, ( N =:= At -> T =.. [Odd, U] ; T = s(U) ), tower(M, At, Odd, U).

row(0, _, _, []).
row(N, At, Odd, [X|Xs]) :- N > 0, M is N-1, ( N =:= At -> X = Odd ; X = N ), row(M, At, Odd, Xs).

%? between(0, 70, At), tower(70, At, s, _A), tower(70, At, t, _B), _A = _B
%= At = 0

%? between(60, 80, N), tower(70, 0, s, _A), tower(N, 0, s, _B), _A = _B
%= N = 70

%? between(0, 70, At), row(70, At, a, _A), row(70, At, b, _B), _A = _B
%= At = 0

%? between(1, 70, _At), numlist(1, 70, _Ns), reverse(_Ns, _A), row(70, _At, _X, _B), _A = _B, _X \== _At
%count 0

%? numlist(1, 70, _A), between(1, 70, _At), numlist(1, 70, _B), nth1(_At, _A, _X), nth1(_At, _B, _X), _A = _B
%count 70
