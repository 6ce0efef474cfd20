% Which predicate a goal reaches, and what is refused.
:- use_module(library(lists)), use_module(library(clpfd)).
:- dynamic seen/1.
:- table path/2.

% These hide the library's, but only from the program.
append(_, _, mine).
length(_, mine).
table(legs).

path(X, Y) :- path(X, Z), path(Z, Y).
remember(X) :- assertz(seen(X)).  %! unsupported
constrained(X) :- X #> 3, X in 1..5.  %! unsupported
typo(X) :- membr(X, [a]).  %! unknown-name
lonely(X).  %! singleton-variable
apply_to(P, X) :- P(X).

%? append([a], [b], A), G = length([a], B), G, maplist(length, [[]], C), append([[a], [b]], D)
%= A = mine, G = length([a],mine), B = mine, C = [mine], D = [a,b]

%? apply_to(table, X), \+ seen(_), not fail
%= X = legs

%? atom_codes(P, "table"), apply_to(P, X)
%= P = (table), X = legs

%? compare(O, 1, 2), call(O, 1, 2)
%= O = (<)

%? predicate_property(table(_), number_of_clauses(N)), predicate_property(seen(_), dynamic), predicate_property(nl, built_in)
%= N = 1

%? listing(table/1)
%out "table legs.\n\n"

%? '$cut'(1)
%end error
%says unknown procedure `'$cut'/1`

%? G = '$cut'(1), G
%end error
%says unknown procedure `'$cut'/1`

%? main
%end error
%says main/0

%? remember(1)
%end error
%says `assertz/1` is not offered: branches of a search share no state

%? G = nb_setval(k), call(G, 1)
%end error
%says `nb_setval/2` is not offered

%? constrained(X)
%end error
%says there are no constraints

%? path(a, X)
%end error
%says `path/2` is not offered: it is tabled

%? read(X)
%end error
%says `read/1` is not offered
