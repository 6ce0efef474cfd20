% Here `=>` is a connective, and `clause/2` and `atom_concat/3` could name any predicate.
sides((A => B), A, B).
shows(Head) :- clause(Head, _).
makes(Name) :- atom_concat(opt, ion, Name).
unused(Clauses, Goal) :- Clauses => Goal.

check(X) :- helpr(X).
helper(1).

option(own).
pick(X) :- option(X).
linked(X) :- link(X).

% A search that runs no implication gets the error for a misspelt name.
%? member(P, [check]), call(P, 1), shows(_), sides(_, _, _)
%end error
%says helpr/1
%? member(P, [check]), call(P, 1), makes(_), sides(_, _, _)
%end error
%says helpr/1
%? sides((p => q), P, _), call(P)
%end error
%says p/0
%? sides((helpr(1) => q), _, _), member(P, [check]), call(P, 1)
%end error
%says helpr/1

% Any term can still be run as one.
%? _G = (link(a) => linked(X)), call(_G), \+ linked(_)
%= X = a
%? makes(_Name), _Head =.. [_Name, new], _G = (_Head => pick(X)), call(_G)
%= X = new
%= X = own
%? makes(_Name), _Head =.. [_Name, new], _G = ((_Head :- !) => pick(X)), call(_G)
%= X = new
%? clause(pick(new), _Head), _G = (_Head => (pick(X), helper(Y))), call(_G)
%= X = new, Y = 1
%= X = own, Y = 1
