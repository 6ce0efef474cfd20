% Deterministic list work: naive reversal of 30 items, N times over.
join([], Ys, Ys).
join([X|Xs], Ys, [X|Zs]) :- join(Xs, Ys, Zs).

flip([], []).
flip([X|Xs], Flipped) :- flip(Xs, Rest), join(Rest, [X], Flipped).

down(0, []) :- !.
down(N, [N|Ns]) :- M is N-1, down(M, Ns).

flips(0, _) :- !.
flips(N, Xs) :- flip(Xs, Ys), M is N-1, flips(M, Ys).

reversals(N) :- down(30, Xs), flips(N, Xs).
