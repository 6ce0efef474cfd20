% Lists. Like a program's own clauses, and unlike those of the built-ins, these add to a derivation's depth.

append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

append(Lists, List) :- '$must_be'(list, Lists, append/2), '$append_all'(Lists, List).
'$append_all'([], []).
'$append_all'([Xs|Lists], List) :- append(Xs, Rest, List), '$append_all'(Lists, Rest).

prefix(Part, Whole) :- append(Part, _, Whole).

member(X, [Y|Ys]) :- ( Ys == [] -> X = Y ; X = Y ; member(X, Ys) ).
memberchk(X, [Y|Ys]) :- ( X = Y -> true ; memberchk(X, Ys) ).

select(X, [X|Xs], Xs).
select(X, [Y|Ys], [Y|Zs]) :- select(X, Ys, Zs).
selectchk(X, List, Rest) :- select(X, List, Others), !, Rest = Others.

select(X, [X|Xs], Y, [Y|Xs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).
selectchk(X, Xs, Y, Ys) :- select(X, Xs, Y, Ys), !.

nextto(X, Y, [X, Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

permutation(Xs, Ys) :-
    '$must_be'(list_or_partial_list, Xs, permutation/2), '$must_be'(list_or_partial_list, Ys, permutation/2),
    ( is_list(Xs), var(Ys) -> true ; same_length(Xs, Ys) ), '$permutation'(Xs, Ys).
'$permutation'([], []).
'$permutation'([X|Xs], [Y|Ys]) :- select(Y, [X|Xs], Rest), '$permutation'(Rest, Ys).

reverse(Xs, Ys) :- ( nonvar(Xs), var(Ys) -> '$reverse'(Xs, [], Ys) ; same_length(Xs, Ys), '$reverse'(Xs, [], Ys) ).
'$reverse'([], Ys, Ys).
'$reverse'([X|Xs], Done, Ys) :- '$reverse'(Xs, [X|Done], Ys).

nth0(Index, List, X) :- '$nth'(Index, 0, List, X).
nth1(Index, List, X) :- '$nth'(Index, 1, List, X).

'$nth'(Index, First, List, X) :-
    (   var(Index) -> '$indexed'(List, First, Index, X)
    ;   integer(Index), Index >= 0 -> Skip is Index-First, Skip >= 0, '$skip'(Skip, List, X)
    ;   '$must_be'(nonneg, Index, _)
    ).
'$skip'(N, [Y|Ys], X) :- ( N =:= 0 -> X = Y ; M is N-1, '$skip'(M, Ys, X) ).
'$indexed'([Y|Ys], N, Index, X) :-
    ( Ys == [] -> X = Y, Index = N ; X = Y, Index = N ; M is N+1, '$indexed'(Ys, M, Index, X) ).

nth0(Index, List, X, Rest) :- '$maybe'(nonneg, Index, nth0/4), '$nth_rest'(Index, 0, List, X, Rest).
nth1(Index, List, X, Rest) :- '$maybe'(positive_integer, Index, nth1/4), '$nth_rest'(Index, 1, List, X, Rest).

'$nth_rest'(Index, N, [Y|Ys], X, Rest) :-
    (   Index == N -> X = Y, Rest = Ys
    ;   var(Index), Index = N, X = Y, Rest = Ys
    ;   Rest = [Y|Others], M is N+1, '$nth_rest'(Index, M, Ys, X, Others)
    ).

last([X|Xs], Last) :- '$last'(Xs, X, Last).
'$last'([], Last, Last).
'$last'([X|Xs], _, Last) :- '$last'(Xs, X, Last).

numlist(Low, High, List) :-
    '$must_be'(integer, Low, numlist/3), '$must_be'(integer, High, numlist/3), Low =< High, '$numbers'(Low, High, List).
'$numbers'(Low, High, [Low|Rest]) :- ( Low =:= High -> Rest = [] ; Next is Low+1, '$numbers'(Next, High, Rest) ).

sum_list(Xs, Sum) :- '$sum_list'(Xs, 0, Sum).
sumlist(Xs, Sum) :- '$sum_list'(Xs, 0, Sum).
'$sum_list'([], Sum, Sum).
'$sum_list'([X|Xs], Sum0, Sum) :- Sum1 is Sum0+X, '$sum_list'(Xs, Sum1, Sum).

max_list([X|Xs], Max) :- foldl('$max', Xs, X, Max).
min_list([X|Xs], Min) :- foldl('$min', Xs, X, Min).
'$max'(X, Y, Max) :- Max is max(Y, X).
'$min'(X, Y, Min) :- Min is min(Y, X).

max_member(Max, [X|Xs]) :- foldl('$later', Xs, X, Max).
min_member(Min, [X|Xs]) :- foldl('$earlier', Xs, X, Min).
'$later'(X, Y, Z) :- ( X @> Y -> Z = X ; Z = Y ).
'$earlier'(X, Y, Z) :- ( X @< Y -> Z = X ; Z = Y ).

delete([], _, []).
delete([X|Xs], Y, Rest) :- ( X \= Y -> Rest = [X|Others] ; Rest = Others ), delete(Xs, Y, Others).

subtract([], _, []).
subtract([X|Xs], Ys, Rest) :- ( memberchk(X, Ys) -> Rest = Others ; Rest = [X|Others] ), subtract(Xs, Ys, Others).

intersection([], _, []).
intersection([X|Xs], Ys, Both) :- ( memberchk(X, Ys) -> Both = [X|Rest] ; Both = Rest ), intersection(Xs, Ys, Rest).

union([], Ys, Ys).
union([X|Xs], Ys, All) :- ( memberchk(X, Ys) -> All = Rest ; All = [X|Rest] ), union(Xs, Ys, Rest).

subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

is_set(List) :- proper_length(List, Length), sort(List, Set), length(Set, Length).

list_to_set(List, Set) :-
    '$must_be'(list, List, list_to_set/2), foldl('$numbered', List, Pairs, 0, _),
    sort(1, @<, Pairs, Distinct), sort(2, @<, Distinct, InOrder), pairs_keys(InOrder, Set).
'$numbered'(X, X-N, N, M) :- M is N+1.

flatten(Term, List) :- '$flatten'(Term, Flat, []), List = Flat.
'$flatten'(Term, List, Tail) :-
    (   Term == [] -> List = Tail
    ;   nonvar(Term), Term = [X|Xs] -> '$flatten'(X, List, Rest), '$flatten'(Xs, Rest, Tail)
    ;   List = [Term|Tail]
    ).

clumped([], []).
clumped([X|Xs], [X-Count|Pairs]) :- '$run_of'(Xs, X, 1, Count, Rest), clumped(Rest, Pairs).
'$run_of'([Y|Ys], X, N, Count, Rest) :- Y == X, !, M is N+1, '$run_of'(Ys, X, M, Count, Rest).
'$run_of'(Rest, _, Count, Count, Rest).

pairs_keys_values([], [], []).
pairs_keys_values([K-V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).

pairs_keys([], []).
pairs_keys([K-_|Pairs], [K|Ks]) :- pairs_keys(Pairs, Ks).

pairs_values([], []).
pairs_values([_-V|Pairs], [V|Vs]) :- pairs_values(Pairs, Vs).

transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Ks, Vs), pairs_keys_values(Swapped, Vs, Ks), keysort(Swapped, Sorted).

group_pairs_by_key([], []).
group_pairs_by_key([K-V|Pairs], [K-[V|Vs]|Groups]) :- '$same_key'(Pairs, K, Vs, Rest), group_pairs_by_key(Rest, Groups).
