% Outputs that the compiler knows to be fresh are bound with no walk over a term full of variables.
cons(L, [_|L]).

push(L, pair([_|L], x)).
pushes(0, L, L) :- !.
pushes(N, L, Out) :- push(L, pair(A, _)), M is N - 1, pushes(M, A, Out).

%? pushes(300000, [], _L), length(_L, N)
%= N = 300000

lookups(0, _) :- !.
lookups(N, Pairs) :- memberchk(k-V, Pairs), V = [_|_], M is N - 1, lookups(M, Pairs).

%? length(_L, 300000), lookups(300000, [a-1, k-_L])
%= yes

evens(0, _, []) :- !.
evens(N, X, Out) :- ( N mod 2 =:= 0 -> Out = [X|T] ; Out = T ), M is N - 1, evens(M, X, T).

%? length(_X, 300000), evens(300000, _X, _L), length(_L, N)
%= N = 150000

emit(0, _) --> !.
emit(N, X) --> item(X), { M is N - 1 }, emit(M, X).
item(X) --> [item(X)].

%? length(_X, 300000), emit(300000, _X, _L, []), length(_L, N)
%= N = 300000

% Where the variable may occur after all, the check stays.
%? push(_A, pair(_A, _))
%count 0

%? member(f(_K, _V), [f(g(_K), _)])
%count 0

%? item(a, _L, _T), cons(_L, _T)
%count 0
