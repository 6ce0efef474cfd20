% A large copy takes its cells of the heap once.
%? length(_Xs, 100000), copy_term(_Xs, _Ys), copy_term(_Xs-_Ys, _Zs), term_variables(_Zs, _Vs), length(_Vs, N)
%= N = 200000
