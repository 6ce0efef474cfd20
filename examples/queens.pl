% N queens in plain Prolog: each row takes one of the columns that are still free.
% Boards for N = 8, 10, 11, 12: 92, 724, 2680, 14200 (OEIS A000170).
queens(N, Columns) :- numlist(1, N, Free), place(Free, [], Columns).

place([], Placed, Placed).
place([F|Fs], Placed, Columns) :-
    select(Column, [F|Fs], Free), safe(Placed, Column, 1), place(Free, [Column|Placed], Columns).

safe([], _, _).
safe([Other|Others], Column, Gap) :- abs(Column-Other) =\= Gap, Next is Gap+1, safe(Others, Column, Next).

?- queens(4, Columns).
%  Columns = [3,1,4,2]
%  Columns = [2,4,1,3]

?- aggregate_all(count, queens(8, _), Boards).
%  Boards = 92
