% Ordered sets, which are sorted lists without repeats, and association lists, which are AVL trees.

list_to_ord_set(List, Set) :- sort(List, Set).
is_ordset(List) :- is_list(List), sort(List, Set), Set == List.
ord_empty([]).
ord_seteq(A, B) :- A == B.

ord_memberchk(X, [Y|Ys]) :- compare(Order, X, Y), ( Order == (>) -> ord_memberchk(X, Ys) ; Order == (=) ).

ord_union(A, B, Set) :- '$combine'(A, B, yes, yes, yes, Set).
ord_intersection(A, B, Set) :- '$combine'(A, B, no, yes, no, Set).
ord_subtract(A, B, Set) :- '$combine'(A, B, yes, no, no, Set).
ord_symdiff(A, B, Set) :- '$combine'(A, B, yes, no, yes, Set).

ord_union(Sets, Set) :- append(Sets, All), sort(All, Set).
ord_union(A, B, Set, New) :- ord_union(A, B, Set), ord_subtract(B, A, New).
ord_intersection([First|Sets], Set) :- foldl(ord_intersection, Sets, First, Set).
ord_intersection(A, B, Set, Rest) :- ord_intersection(A, B, Set), ord_subtract(B, A, Rest).
ord_intersect(A, B) :- ord_intersection(A, B, [_|_]).
ord_intersect(A, B, Set) :- ord_intersection(A, B, Set).
ord_disjoint(A, B) :- ord_intersection(A, B, []).
ord_subset(A, B) :- ord_subtract(A, B, []).
ord_add_element(A, X, Set) :- ord_union(A, [X], Set).
ord_insert(A, X, Set) :- ord_union(A, [X], Set).
ord_del_element(A, X, Set) :- ord_subtract(A, [X], Set).
ord_selectchk(X, A, Set) :- ord_memberchk(X, A), ord_subtract(A, [X], Set).

% Merges two sets. The flags say whether to keep what is in the left alone, in both, and in the right alone.
'$combine'([], Ys, _, _, Right, Set) :- ( Right == yes -> Set = Ys ; Set = [] ).
'$combine'([X|Xs], Ys, Left, Both, Right, Set) :- '$combine'(Ys, X, Xs, Left, Both, Right, Set).

'$combine'([], X, Xs, Left, _, _, Set) :- ( Left == yes -> Set = [X|Xs] ; Set = [] ).
'$combine'([Y|Ys], X, Xs, Left, Both, Right, Set) :-
    compare(Order, X, Y),
    (   Order == (<) -> ( Left == yes -> Set = [X|Rest] ; Set = Rest ), '$combine'(Xs, [Y|Ys], Left, Both, Right, Rest)
    ;   Order == (=) -> ( Both == yes -> Set = [X|Rest] ; Set = Rest ), '$combine'(Xs, Ys, Left, Both, Right, Rest)
    ;   ( Right == yes -> Set = [Y|Rest] ; Set = Rest ), '$combine'(Ys, X, Xs, Left, Both, Right, Rest)
    ).

% A tree is `t` or `t(Key, Value, Height, Left, Right)`.
empty_assoc(t).
is_assoc(Tree) :- nonvar(Tree), ( Tree == t -> true ; Tree = t(_, _, _, _, _) ).

'$tree'(Tree) :- ( is_assoc(Tree) -> true ; '$must_be'(assoc, Tree, _) ).

get_assoc(Key, Tree, Value) :- '$tree'(Tree), '$get'(Tree, Key, Value).
'$get'(t(K, V, _, L, R), Key, Value) :-
    compare(Order, Key, K),
    ( Order == (<) -> '$get'(L, Key, Value) ; Order == (>) -> '$get'(R, Key, Value) ; Value = V ).

get_assoc(Key, Tree, Old, New, Value) :- get_assoc(Key, Tree, Old), put_assoc(Key, Tree, Value, New).

put_assoc(Key, Tree, Value, New) :- '$tree'(Tree), '$put'(Tree, Key, Value, New).
'$put'(t, Key, Value, t(Key, Value, 1, t, t)).
'$put'(t(K, V, H, L, R), Key, Value, New) :-
    compare(Order, Key, K),
    (   Order == (<) -> '$put'(L, Key, Value, L1), '$balance'(K, V, L1, R, New)
    ;   Order == (>) -> '$put'(R, Key, Value, R1), '$balance'(K, V, L, R1, New)
    ;   New = t(K, Value, H, L, R)
    ).

del_assoc(Key, t(K, V, _, L, R), Value, New) :-
    compare(Order, Key, K),
    (   Order == (<) -> del_assoc(Key, L, Value, L1), '$balance'(K, V, L1, R, New)
    ;   Order == (>) -> del_assoc(Key, R, Value, R1), '$balance'(K, V, L, R1, New)
    ;   Value = V, ( R == t -> New = L ; del_min_assoc(R, K1, V1, R1), '$balance'(K1, V1, L, R1, New) )
    ).

del_min_assoc(t(K, V, _, L, R), Key, Value, New) :-
    ( L == t -> Key = K, Value = V, New = R ; del_min_assoc(L, Key, Value, L1), '$balance'(K, V, L1, R, New) ).
del_max_assoc(t(K, V, _, L, R), Key, Value, New) :-
    ( R == t -> Key = K, Value = V, New = L ; del_max_assoc(R, Key, Value, R1), '$balance'(K, V, L, R1, New) ).

min_assoc(t(K, V, _, L, _), Key, Value) :- ( L == t -> Key = K, Value = V ; min_assoc(L, Key, Value) ).
max_assoc(t(K, V, _, _, R), Key, Value) :- ( R == t -> Key = K, Value = V ; max_assoc(R, Key, Value) ).

'$height'(t, 0).
'$height'(t(_, _, H, _, _), H).

'$node'(K, V, L, R, Tree) :- '$height'(L, HL), '$height'(R, HR), H is max(HL, HR)+1, Tree = t(K, V, H, L, R).

% Joins two trees whose heights differ by at most two.
'$balance'(K, V, L, R, Tree) :-
    '$height'(L, HL), '$height'(R, HR),
    (   HL > HR+1 -> '$turn_right'(L, K, V, R, Tree)
    ;   HR > HL+1 -> '$turn_left'(R, K, V, L, Tree)
    ;   H is max(HL, HR)+1, Tree = t(K, V, H, L, R)
    ).

'$turn_right'(t(K1, V1, _, A, B), K, V, R, Tree) :-
    '$height'(A, HA), '$height'(B, HB),
    (   HA >= HB -> '$node'(K, V, B, R, Right), '$node'(K1, V1, A, Right, Tree)
    ;   B = t(K2, V2, _, C, D), '$node'(K1, V1, A, C, Left), '$node'(K, V, D, R, Right),
        '$node'(K2, V2, Left, Right, Tree)
    ).

'$turn_left'(t(K1, V1, _, A, B), K, V, L, Tree) :-
    '$height'(A, HA), '$height'(B, HB),
    (   HB >= HA -> '$node'(K, V, L, A, Left), '$node'(K1, V1, Left, B, Tree)
    ;   A = t(K2, V2, _, C, D), '$node'(K, V, L, C, Left), '$node'(K1, V1, D, B, Right),
        '$node'(K2, V2, Left, Right, Tree)
    ).

list_to_assoc(Pairs, Tree) :-
    '$must_be'(list(pair), Pairs, list_to_assoc/2), sort(1, @<, Pairs, Sorted),
    (   same_length(Pairs, Sorted) -> ord_list_to_assoc(Sorted, Tree)
    ;   '$error'(domain_error(unique_key_pairs, Pairs), list_to_assoc/2)
    ).

ord_list_to_assoc(Pairs, Tree) :- length(Pairs, N), '$build'(N, Pairs, _, Tree).
'$build'(0, Rest, Rest, t) :- !.
'$build'(N, Pairs, Rest, Tree) :-
    Fewer is (N-1) // 2, Others is N-1-Fewer,
    '$build'(Fewer, Pairs, Middle, L), Middle = [K-V|Later], '$build'(Others, Later, Rest, R),
    '$node'(K, V, L, R, Tree).

assoc_to_list(Tree, Pairs) :- '$tree'(Tree), '$pairs'(Tree, [], Pairs).
'$pairs'(t, Pairs, Pairs).
'$pairs'(t(K, V, _, L, R), Tail, Pairs) :- '$pairs'(R, Tail, Later), '$pairs'(L, [K-V|Later], Pairs).

assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).

gen_assoc(Key, Tree, Value) :- assoc_to_list(Tree, Pairs), member(Key-Value, Pairs).

map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).
map_assoc(_, t, t).
map_assoc(Goal, t(K, V, H, L, R), t(K, W, H, L1, R1)) :-
    map_assoc(Goal, L, L1), call(Goal, V, W), map_assoc(Goal, R, R1).
