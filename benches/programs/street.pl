% A puzzle of partly known records: the ways to fill a street of N shops so that the clues hold.
has(X, [X|_]).
has(X, [_|Xs]) :- has(X, Xs).

before(A, B, [A, B|_]).
before(A, B, [_|Xs]) :- before(A, B, Xs).

beside(A, B, Xs) :- before(A, B, Xs).
beside(A, B, Xs) :- before(B, A, Xs).

% shop(Trade, Door, Sign, Floor, Tree)
street(N, Shops) :-
    length(Shops, N),
    Shops = [shop(glover, _, _, _, _), _, shop(_, _, _, clay, _)|_],
    has(shop(baker, red, _, _, _), Shops),
    has(shop(cooper, _, bell, _, _), Shops),
    has(shop(_, blue, _, stone, _), Shops),
    has(shop(draper, _, _, tile, _), Shops),
    before(shop(_, grey, _, _, _), shop(_, blue, _, _, _), Shops),
    has(shop(_, _, key, _, elm), Shops),
    has(shop(_, black, _, _, oak), Shops),
    beside(shop(_, _, _, _, ash), shop(_, _, star, _, _), Shops),
    beside(shop(_, _, _, _, oak), shop(_, _, ship, _, _), Shops),
    has(shop(_, _, _, clay, yew), Shops),
    has(shop(fuller, _, _, _, fir), Shops),
    beside(shop(glover, _, _, _, _), shop(_, white, _, _, _), Shops),
    has(shop(hatter, green, lamb, _, _), Shops).
