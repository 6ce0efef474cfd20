% Prolog's sequential meaning on many threads, under limits, and under deepening.
burn(N) :- ( N =:= 0 -> true ; M is N-1, burn(M) ).
loop :- loop.
grow(X) :- grow(f(X)), burn(0).

% All but the first branch would spoil the result, and other threads reach them first.
hazard(X) :- member(X, [slow, loop, throw, grow, write, halt]), act(X).
act(slow) :- burn(1000000).
act(loop) :- loop.
act(throw) :- throw(early).
act(grow) :- grow(a).
act(write) :- write(early).
act(halt) :- halt(3).

%? hazard(X), !
%with --memory 32MiB
%= X = slow
%out ""

%? G = (hazard(X), !), ( G *-> true ; X = none )
%with --memory 32MiB
%= G = (hazard(slow),!), X = slow
%out ""

%? catch((hazard(X), throw(X)), Ball, true)
%with --memory 32MiB
%= X = _1, Ball = slow
%out ""

steady(0) :- !.
steady(N) :- G = (true, !), G, catch(true, _, true), findall(N, true, [N]), M is N-1, steady(M).

%? steady(300000)
%with --memory 8MiB
%count 1

% The k-th answer of an endless generator costs k, and other built-ins cost nothing.
%? between(5, inf, X)
%with --max-depth 4
%= X = 5
%= X = 6
%= X = 7
%= X = 8
%depths 1 2 3 4
%end max_depth

%? between(1, inf, X), X >= 999
%with --limit 2
%depths 999 1000
%end limit

%? length(L, N), repeat
%with --search deepening --limit 3
%= L = [], N = 0
%= L = [], N = 0
%= L = [_1], N = 1
%depths 2 3 3
%end limit

%? between(1, 40, X), X > 39, setof(Y, between(1, 2, Y), _L), atom_length(X, 2), G = (true, !), G
%depths 0

%? member(X, [a, b, c])
%depths 1 2 3

%? G = (member(X, [a, b, c]), X \== a, !), G, findall(_Y, member(_Y, [1, 2]), L)
%with --search deepening
%= G = (member(b,[a,b,c]),b\==a,!), X = b, L = [1,2]

%? ( member(X, [1, 2]) *-> true ; X = none ), ( fail *-> Y = some ; Y = none )
%with --search deepening
%= X = 1, Y = none
%= X = 2, Y = none

% What follows a guard does not count towards it when backtracking comes back in: the deepest branch is 3 + 6.
%? findall(_X, ( member(_X, [a, b, c]) *-> burn(5) ; true ), L)
%with --search deepening
%depths 9

% A ball does not take away what the guard around its catcher has measured.
%? once(( burn(9), fail ; catch(once(throw(up)), up, true) ))
%with --max-depth 99
%depths 10

%? catch(true, _, true)
%with --search deepening
%end error
%says catch/3

% What is too large is refused at once.
%? X is 9 ** (9 ** 12)
%end error
%says integer_too_large

%? length(L, 10000000000)
%end memory

%? format('~*c', [1000000000000, 0'x])
%end memory

double(0, T, T) :- !.
double(N, T0, T) :- M is N-1, double(M, T0+T0, T).

% Shared subterms are visited once.
%? double(100, 1, _A), double(100, 1, _B), _A == _B, X is _A, double(100, _V, _C), copy_term(_C, _D), term_variables(_D, Vs)
%= X = 1267650600228229401496703205376, Vs = [_1]

% Sums, maxima and minima of integers take little space, and other values keep their places among them.
%? aggregate_all(sum(_X), between(1, 400000, _X), S), aggregate_all(max(_X, -_X), between(1, 400000, _X), M), aggregate_all(min(_X mod 7, _X), between(1, 400000, _X), L)
%with --memory 8MiB
%= S = 80000200000, M = max(400000,- 400000), L = min(0,7)

%? aggregate_all(max(_X), member(_X, [1, 3, 2.5, 2, 10**20, 4]), A), aggregate_all(min(_X), member(_X, [2, 1.5, 3, 2]), B)
%= A = 100000000000000000000, B = 1.5

%? aggregate_all(sum(_Y), (between(1, 1000, _X), (_X =:= 2 -> _Y = 0.5 ; _Y is 2**59)), _S), _S =:= 999 * 2**59 + 0.5
%= yes
