% Records that differ in one argument, at any position and behind any number of variables.
has(X, [X|_]).
has(X, [_|Xs]) :- has(X, Xs).

kind(A, B, identical) :- A == B, !.
kind(A, B, apart) :- A \= B, !.
kind(_, _, unifiable).

% Each link binds a variable to an older one, so the value lies at the end of a chain.
record(Arity, Position, Links, Value, Record) :-
    length(OldestFirst, Links), reverse(OldestFirst, Older),
    functor(Record, r, Arity), arg(Position, Record, Argument), chain(Older, Argument, Value).

chain([], Value, Value).
chain([Link|Older], Link, Value) :- chain(Older, Link, Value).

value(V) :- member(V, [a, 1, 1.5, 100000000000000000000, f(a), f(b), [a], _]).

pair(A, B, Left, Right) :-
    member(Arity, [1, 2, 12, 13]), between(1, Arity, Position), between(0, 3, Links), value(A), value(B),
    record(Arity, Position, Links, A, Left), record(Arity, Position, 1, B, Right).

% 112 shapes, each with 7 pairs of equal values and 15 that hold a variable, out of 64.
%? aggregate_all(count, (pair(_, _, _L, _R), has(_L, [_R, other])), Count)
%= Count = 2464

%? aggregate_all(count, (pair(_, _, _L, _R), kind(_L, _R, apart)), Count)
%= Count = 4704

%? kind(r(1, f(a)), r(1, f(a)), A), kind(r(1, _), r(1, b), B), kind(r(_, x), r(1, f(x)), C), kind(1.5, 2.5, D)
%= A = identical, B = unifiable, C = apart, D = apart

% A derivation is rebuilt by the interpreter from a path, so both engines must push the same choice points.
found(Links, N) :-
    record(2, 2, Links, a, Wanted), arg(1, Wanted, N), record(2, 2, Links, b, Other),
    has(Wanted, [Other, r(1, a), r(2, b), Other, r(3, a), r(4, c)]).

%? between(0, 3, _Links), found(_Links, N)
%with --explain
%count 8
