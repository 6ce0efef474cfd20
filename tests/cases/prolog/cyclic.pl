% With the occurs check off, terms may be cyclic.
:- set_prolog_flag(occurs_check, false).

same(X, X).
loop(X, f(X)).

% A cycle of N list cells that all hold the same item.
ring(N, Item, Ring) :- cells(N, Item, Ring, Ring).
cells(N, Item, List, Tail) :-
    ( N =:= 0 -> List = Tail ; List = [Item|Rest], M is N-1, cells(M, Item, Rest, Tail) ).

% The nodes f(Next, Label) of a graph whose edges are scattered.
graph(N, Nodes) :- length(Nodes, N), foldl(node(N, Nodes), Nodes, 0, _).
node(N, Nodes, f(Next, Label), I, J) :-
    J is I+1, Label is I*I mod 7, K is (17*I+5) mod N, nth0(K, Nodes, Next).

formal(Goal, Formal) :- catch(Goal, error(Formal, _), true).

%? same(_X, f(_X)), loop(_Y, _Y), _X == _Y, cyclic_term(_X)
%count 1

% Cycles whose lengths have no common factor take linear time.
%? ring(50000, a, _X), ring(50001, a, _Y), _X = _Y, compare(Order, _X, _Y)
%= Order = (=)

% They outlive copying and collections.
%? findall(_X, ring(100000, _, _X), [_Y]), copy_term(_Y, _Z), _Y =@= _Z, term_variables(_Y-_Z, [a, b]), nth0(250000, _Z, Item)
%= Item = b

% An order that is not transitive still sorts.
%? graph(200, _Nodes), msort(_Nodes, _Sorted), length(_Sorted, N)
%= N = 200

%? _X = f(_X), member(_G, [write(_X), print(_X), write_canonical(_X), portray_clause(_X), format("~w", [_X]), term_to_atom(_X, _)]), formal(_G, representation_error(acyclic_term))
%count 6

%? _X = 1+_X, _Y = _Y*_Y, _Z = [_Z], member(_E, [_X, _Y, _Z]), formal(_ is _E, Error)
%= Error = representation_error(acyclic_term)
%= Error = representation_error(acyclic_term)
%= Error = representation_error(acyclic_term)

%? _A = (true, _A), _B = m:_B, _C = v^_C, member(_G, [_A, _B, call(_B, 1), bagof(a, _C, _), phrase(_A, _)]), formal(_G, _E), _E == representation_error(acyclic_term)
%count 5

%? between(1, 20, _N), ring(_N, 97, _X), member(_G, [length(_X, _), atom_codes(_, _X), sort(_X, _), format(_X), atomic_list_concat(_X, _), findall(a, true, _X)]), formal(_G, _E), _E == type_error(list, _X)
%count 120

%? _X = [a|_X], length(_X, _)
%end error
%says the term is cyclic

%? _X = f(_X), write(_X)
%end error
%says the term is cyclic

%? ( X = a ; X = f(X) ; X = b )
%= X = a
%end error
%says an answer holds a cyclic term
