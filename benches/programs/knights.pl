% Open knight's tours from a corner, on a board kept in a term and read with arg/3. N = 5: 304 tours.
jump(1, 2).  jump(2, 1).  jump(-1, 2).  jump(-2, 1).
jump(1, -2). jump(2, -1). jump(-1, -2). jump(-2, -1).

walk(Step, Last, _, _, _, _) :- Step > Last, !.
walk(Step, Last, N, X, Y, Board) :-
    jump(DX, DY), X1 is X+DX, X1 >= 0, X1 < N, Y1 is Y+DY, Y1 >= 0, Y1 < N,
    Place is X1*N + Y1 + 1, arg(Place, Board, Square), var(Square), Square = Step,
    Next is Step+1, walk(Next, Last, N, X1, Y1, Board).

tour(N, Board) :- Last is N*N, functor(Board, board, Last), arg(1, Board, 1), walk(2, Last, N, 0, 0, Board).
