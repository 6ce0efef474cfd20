% Expressions that are built at run time, however deep or shared.
leftward(N, Leaf, E) :- ( N =:= 0 -> E = Leaf ; E = Inner+N, M is N-1, leftward(M, Leaf, Inner) ).
rightward(N, Leaf, E) :- ( N =:= 0 -> E = Leaf ; E = N-Inner, M is N-1, rightward(M, Leaf, Inner) ).
doubled(N, Leaf, E) :- ( N =:= 0 -> E = Leaf ; E = Inner+Inner, M is N-1, doubled(M, Leaf, Inner) ).

%? member(_N, [1000, 100000]), member(_Leaf, [1, 0.5]), leftward(_N, _Leaf, _E), X is _E
%= X = 500501
%= X = 500500.5
%= X = 5000050001
%= X = 5000050000.5

%? member(_N, [1000, 100000]), rightward(_N, 2**70, _E), X is _E - 2**70
%= X = 500
%= X = 50000

%? member(_N, [50, 5000]), doubled(_N, 1, _E), X is msb(_E)
%= X = 50
%= X = 5000

%? leftward(1000, foo, _E), catch(_ is _E, error(Error, _), true)
%= Error = type_error(evaluable,foo/0)
