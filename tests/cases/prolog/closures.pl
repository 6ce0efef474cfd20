% Every way in which a goal may come to `call/N`: only what can come there is compiled for it.
twice(P, X, Z) :- call(P, X, Y), call(P, Y, Z).
run(Goal) :- call(Goal).
run(P, X) :- call(P, X).
handed(Goal) :- run(Goal).
each([]).
each([Goal|Goals]) :- call(Goal), each(Goals).
chosen(Goal, Goal) :- call(Goal).

double(X, Y) :- Y is 2*X.
quadruple(X, Y) :- twice(double, X, Y).
colour(red).
colour(red, dark).
colour(red, dark, matt).

% Closures that are handed from parameter to parameter.
%? twice(quadruple, 1, X), twice(plus(3), 1, Y), handed(colour(Z))
%= X = 16, Y = 7, Z = red
%? run(run, colour(X)), run(handed(colour(_, Y)))
%= X = red, Y = dark
%? run(call(colour, X)), run(user:colour(_, Y)), run((colour(_, _, Z), true))
%= X = red, Y = dark, Z = matt
%? run(findall(_X, colour(_X), L)), run(\+ colour(blue)), twice([_A, _B]>>succ(_A, _B), 1, N)
%= L = [red], N = 3
%? run((colour(blue) => colour(X)))
%= X = blue
%= X = red
%? run(missing(1))
%end error
%says missing/1

% Goals that come from elsewhere.
%? each([colour(X), double(2, Y)])
%= X = red, Y = 4
%? chosen(_, colour(X))
%= X = red
%? atom_concat(col, our, _P), run(_P, X)
%= X = red

% A name that is taken from a term with more arguments.
%? functor(colour(_, _, _), _P, _), run(_P, X)
%= X = red
%? colour(_, _, _) =.. [_P|_], run(_P, X)
%= X = red
%? catch(run(colour(1, 2, 3, 4)), error(existence_error(_, _P/_), _), run(_P, X))
%with --search depth
%= X = red

% A name that only reflection supplies.
%? current_predicate(_P/3), _P \== twice, _G =.. [_P, X, Y, Z], run(_G)
%= X = red, Y = dark, Z = matt
