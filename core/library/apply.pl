% A goal applied to the items of lists.

maplist(_, []).
maplist(Goal, [A|As]) :- call(Goal, A), maplist(Goal, As).

maplist(_, [], []).
maplist(Goal, [A|As], [B|Bs]) :- call(Goal, A, B), maplist(Goal, As, Bs).

maplist(_, [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs]) :- call(Goal, A, B, C), maplist(Goal, As, Bs, Cs).

maplist(_, [], [], [], []).
maplist(Goal, [A|As], [B|Bs], [C|Cs], [D|Ds]) :- call(Goal, A, B, C, D), maplist(Goal, As, Bs, Cs, Ds).

foldl(_, [], V, V).
foldl(Goal, [A|As], V0, V) :- call(Goal, A, V0, V1), foldl(Goal, As, V1, V).

foldl(_, [], [], V, V).
foldl(Goal, [A|As], [B|Bs], V0, V) :- call(Goal, A, B, V0, V1), foldl(Goal, As, Bs, V1, V).

foldl(_, [], [], [], V, V).
foldl(Goal, [A|As], [B|Bs], [C|Cs], V0, V) :- call(Goal, A, B, C, V0, V1), foldl(Goal, As, Bs, Cs, V1, V).

scanl(_, [], V, [V]).
scanl(Goal, [A|As], V0, [V0|Vs]) :- call(Goal, A, V0, V1), scanl(Goal, As, V1, Vs).

include(_, [], []).
include(Goal, [X|Xs], In) :- ( call(Goal, X) -> In = [X|Rest], include(Goal, Xs, Rest) ; include(Goal, Xs, In) ).

exclude(_, [], []).
exclude(Goal, [X|Xs], Out) :- ( call(Goal, X) -> exclude(Goal, Xs, Out) ; Out = [X|Rest], exclude(Goal, Xs, Rest) ).

convlist(_, [], []).
convlist(Goal, [X|Xs], Ys) :- ( call(Goal, X, Y) -> Ys = [Y|Rest] ; Ys = Rest ), convlist(Goal, Xs, Rest).

partition(_, [], [], []).
partition(Goal, [X|Xs], In, Out) :-
    ( call(Goal, X) -> In = [X|Ins], Out = Outs ; In = Ins, Out = [X|Outs] ), partition(Goal, Xs, Ins, Outs).

partition(_, [], [], [], []).
partition(Goal, [X|Xs], Less, Equal, Greater) :-
    call(Goal, X, Order), '$must_be'(oneof([<, =, >]), Order, partition/6),
    ( Order == (<) -> Less = [X|Ls] ; Less = Ls ),
    ( Order == (=) -> Equal = [X|Es] ; Equal = Es ),
    ( Order == (>) -> Greater = [X|Gs] ; Greater = Gs ),
    partition(Goal, Xs, Ls, Es, Gs).

map_list_to_pairs(_, [], []).
map_list_to_pairs(Goal, [X|Xs], [Key-X|Pairs]) :- call(Goal, X, Key), map_list_to_pairs(Goal, Xs, Pairs).

max_member(Goal, Max, [X|Xs]) :- '$best'(Goal, Xs, X, max, Max).
min_member(Goal, Min, [X|Xs]) :- '$best'(Goal, Xs, X, min, Min).
'$best'(_, [], Best, _, Best).
'$best'(Goal, [X|Xs], Y, Side, Best) :-
    ( ( Side == max -> call(Goal, X, Y) ; call(Goal, Y, X) ) -> Z = Y ; Z = X ), '$best'(Goal, Xs, Z, Side, Best).

predsort(Goal, List, Sorted) :-
    length(List, Length), ( Length =:= 0 -> Result = [] ; '$predsort'(Goal, Length, List, _, Result) ), !,
    Sorted = Result.

% Sorts the first N items of a list, and gives the others.
'$predsort'(Goal, N, List, Rest, Sorted) :-
    (   N =:= 1 -> List = [X|Rest], Sorted = [X]
    ;   Half is N // 2, Other is N-Half,
        '$predsort'(Goal, Half, List, Middle, Xs), '$predsort'(Goal, Other, Middle, Rest, Ys),
        '$merge'(Goal, Xs, Ys, Sorted)
    ).

'$merge'(_, [], Ys, Ys) :- !.
'$merge'(_, Xs, [], Xs) :- !.
'$merge'(Goal, [X|Xs], [Y|Ys], Merged) :-
    call(Goal, Order, X, Y),
    (   Order = (<) -> Merged = [X|Rest], '$merge'(Goal, Xs, [Y|Ys], Rest)
    ;   Order = (>) -> Merged = [Y|Rest], '$merge'(Goal, [X|Xs], Ys, Rest)
    ;   Order = (=) -> '$merge'(Goal, [X|Xs], Ys, Merged)
    ).
