% Goals whose built-ins work on something large. Each doubles its size until the limit on memory stops it.
grow(Name) :- between(10, 40, Power), Size is 1 << Power, goal(Name, Size), fail.

repeated(Piece, Size, Text) :-
    ( Size =< 1 -> Text = Piece ; Half is Size // 2, repeated(Piece, Half, Part), atom_concat(Part, Part, Text) ).
left(Size, Term) :- left(Size, 0, Term).
left(Size, Below, Term) :- ( Size =:= 0 -> Term = Below ; Less is Size-1, left(Less, Below+1, Term) ).

goal(read_chain, N) :- repeated('a+', N, A), atom_concat(A, a, B), term_to_atom(_, B).
goal(read_nested, N) :-
    repeated('f(', N, A), repeated(')', N, B), atomic_list_concat([A, a, B], C), term_to_atom(_, C).
goal(read_quoted, N) :- repeated(a, N, A), atomic_list_concat(['"', A, '"'], B), term_to_atom(_, B).
goal(read_codes, N) :- repeated(a, N, A), atomic_list_concat(['`', A, '`'], B), term_to_atom(_, B).
goal(read_number, N) :- repeated('1+', N, A), atom_number(A, _).
goal(split_string, N) :- repeated(',', N, A), split_string(A, ",", "", _).
goal(split_atom, N) :- repeated('xq,', N, A), atomic_list_concat(_, ',', A).
goal(join, N) :- numlist(1, N, L), atomic_list_concat(L, ', ', _).
goal(characters, N) :- repeated('é', N, A), atom_chars(A, L), atom_chars(_, L).
goal(upcase, N) :- repeated('éa', N, A), upcase_atom(A, _).
goal(search, N) :- repeated(a, N, A), sub_atom(A, _, _, _, aa), !.
goal(format, N) :- numlist(1, N, L), format(atom(_), "~w~w~w", [L, L, L]).
goal(padding, N) :- format(atom(_), "~`ét~*|", [N]).
goal(write_deep, N) :- left(N, T), term_to_atom(T, _).
goal(write_variables, N) :- length(L, N), term_to_atom(L, _).
goal(name_variables, N) :- length(L, N), write_canonical(L).
goal(sort, N) :- numlist(1, N, L), reverse(L, R), msort(R, _).
goal(copy, N) :- length(L, N), copy_term(L, _).
goal(variables, N) :- functor(T, f, N), term_variables(T, _).
goal(univ, N) :- functor(T, f, N), T =.. L, _ =.. L.
goal(findall, N) :- findall(X-X, between(1, N, X), _).
goal(findall_large, N) :- length(L, N), findall(L, true, _).
goal(findall_shared, N) :- numlist(1, N, L), findall(f(L, L, L, L, L, L), true, _).
goal(throw, N) :- length(L, N), catch(throw(L), _, true).
goal(evaluate, N) :- left(N, T), _ is T.
