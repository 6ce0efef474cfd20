% Implications that are built at run time.
given(Clauses, Goal) :- Clauses => Goal.

all_of([], Goal) :- call(Goal).
all_of([Clause|Clauses], Goal) :- Clause => all_of(Clauses, Goal).

option(own).
pick(X) :- option(X).
path(X, Y) :- link(X, Y).
path(X, Z) :- link(X, Y), path(Y, Z).
misspelt :- no_such_thing.

proves(A -> B) :- !, ( A => proves(B) ).
proves(A) :- call(A).

:- dynamic succ/2.

module counter(Step).
next(X, Y) :- Y is X + Step.

module base.
start(0).

module other.
start(1).

%? given((option(a), option(b)), given(option(c), pick(X)))
%= X = c
%= X = a
%= X = b
%= X = own

%? all_of([link(a,b), link(b,c)], path(a, X)), \+ path(a, _)
%= X = b
%= X = c

%? misspelt, given(true, true)
%end error
%says no_such_thing/0

% Names that no goal of the program has.
%? proves(p -> q -> p), \+ proves(p -> q)
%= yes

%? atom_concat(ma, de, _Name), _Head =.. [_Name, 1], _Goal =.. [_Name, X], given(_Head, _Goal)
%= X = 1

%? given(true, assert(p))
%end error
%says not offered

% Variables.
%? given(v(X), (v(1), v(Y)))
%= X = 1, Y = 1

%? given(all(_X, v(_X, Y)), (v(1, a), v(2, Z)))
%= Y = a, Z = a

%? given(all(_X, all(_Y, (scaled(_X, _Y) :- _Y is K * _X))), (K = 3, scaled(1, A), scaled(2, B)))
%= K = 3, A = 3, B = 6

%? _Body = option(_X), (all(_X, (chosen(_X) :- _Body)) => (chosen(own), \+ chosen(other)))
%= yes

%? given((greeting --> [hello], [world]), (phrase(greeting, Words), phrase(greeting, [hello, world, x], Rest)))
%= Words = [hello,world], Rest = [x]

% Modules.
%? given((counter(5), base), (start(_S), next(_S, N)))
%= N = 5

%? given((base, other, base), given(other, start(X)))
%= X = 0
%= X = 1

% Cuts.
%? given((option(a), (option(b) :- !), option(c)), pick(X))
%= X = a
%= X = b

%? given(all(_X, (option(_X) :- (_X = 1 ; _X = 2, !, true ; _X = 3))), pick(Y))
%= Y = 1
%= Y = 2

%? given(all(_X, (option(_X) :- v(1) => (!, (v(_X) ; _X = 2)))), pick(Y))
%with --search deepening
%= Y = 2
%= Y = 1

%? _G = (member(X, [1,2]), (v(X) => (v(Y), !))), call(_G)
%= X = 1, Y = 1

%? _Arrow = (=>), call(_Arrow, option(a), pick(X))
%= X = a
%= X = own

%? maplist(given(option(a)), [pick(X), \+ pick(b)])
%= X = a
%= X = own

%? given((v(1), (v(2) :- option(own))), v(X))
%with --search deepening
%depths 2 3

% Errors.
%? catch(given(_, true), error(E, _), true)
%= E = instantiation_error

%? catch(given((p, 1), true), error(E, _), true)
%= E = type_error(callable,1)

%? catch(((p :- 1) => true), error(E, _), true)
%= E = type_error(callable,1)

%? catch(((p ; q) => true), error(E, _), true)
%= E = permission_error(modify,static_procedure,(;)/2)

%? catch(given(atom_length(a, 2), true), error(E, _), true)
%= E = permission_error(modify,static_procedure,atom_length/2)

%? catch((all(x, p(x)) => true), error(E, _), true)
%= E = uninstantiation_error(x)

%? catch((all(_X, counter(_X)) => true), error(E, _), true)
%= E = permission_error(quantify,module,counter/1)

% A library predicate may be added to, and a built-in name once it is the program's own.
%? given((last(tree, leaf), succ(a, b)), (last(tree, X), last([1,2], Y), succ(a, Z)))
%= X = leaf, Y = 2, Z = b
