% The program's view of itself and of the system, and what is not offered.

% The front end fills these tables for each query that reaches them.
:- dynamic('$flag'/2), dynamic('$own_predicate'/3), dynamic('$system_name'/3), dynamic('$clause'/2).

clause(Head, Body) :-
    '$must_be'(callable, Head, clause/2), '$maybe'(callable, Body, clause/2), functor(Head, Name, Arity),
    (   Head = _:Inner -> clause(Inner, Body)
    ;   '$own_predicate'(Name, Arity, _) -> '$clause'(Head, Body)
    ;   '$system_name'(Name, Arity, _) -> '$error'(permission_error(access, private_procedure, Name/Arity), clause/2)
    ).

current_predicate(Indicator) :-
    (   nonvar(Indicator), ( Indicator = _:Inner ; Indicator = Plain/N, nonvar(Plain), Plain = _:M, Inner = M/N )
    ->  current_predicate(Inner)
    ;   Indicator = Name/Arity, ( var(Name) ; atom(Name) ), ( var(Arity) ; integer(Arity), Arity >= 0 )
    ->  '$own_predicate'(Name, Arity, _)
    ;   '$error'(type_error(predicate_indicator, Indicator), current_predicate/1)
    ).
current_predicate(Name, Head) :-
    ( var(Head) -> true ; functor(Head, Name, Arity) ), '$own_predicate'(Name, Arity, _), functor(Head, Name, Arity).

predicate_property(Head, Property) :-
    (   var(Head) -> current_predicate(_, Head) ; true ),
    functor(Head, Name, Arity),
    (   Head = _:Inner -> predicate_property(Inner, Property)
    ;   '$own_predicate'(Name, Arity, Kind)
    ->  (   '$member'(Property, [Kind, defined, visible])
        ;   Property = number_of_clauses(N), '$count'('$clause'(Head, _), N)
        )
    ;   '$system_name'(Name, Arity, built_in) -> '$member'(Property, [built_in, system, static, defined, visible])
    ).

current_op(Priority, Type, Name) :-
    (   ( var(Priority) ; integer(Priority), between(0, 1200, Priority) ) -> true
    ;   '$error'(domain_error(operator_priority, Priority), current_op/3)
    ),
    (   '$member'(Known, [xfx, xfy, yfx, fx, fy, xf, yf]), \+ Type \= Known -> true
    ;   '$error'(domain_error(operator_specifier, Type), current_op/3)
    ),
    '$maybe'(atom, Name, current_op/3), '$operators'(Operators), '$member'(op(Priority, Type, Name), Operators).

op(Priority, Type, Names) :-
    '$must_be'(integer, Priority, op/3), '$must_be'(atom, Type, op/3),
    ( atom(Names) -> List = [Names] ; '$must_be'(list(atom), Names, op/3), List = Names ),
    (   \+ between(0, 1200, Priority) -> '$error'(domain_error(operator_priority, Priority), op/3)
    ;   \+ '$member'(Type, [xfx, xfy, yfx, fx, fy, xf, yf]) -> '$error'(domain_error(operator_specifier, Type), op/3)
    ;   '$member'(',', List) -> '$error'(permission_error(modify, operator, ','), op/3)
    ;   forall('$member'(Name, List), current_op(Priority, Type, Name)) -> true
    ;   '$refuse'(op/3, 'operators are fixed once the program is loaded, so declare this one in a directive')
    ).

current_prolog_flag(Flag, Value) :-
    '$maybe'(atom, Flag, current_prolog_flag/2),
    (   '$flag'(Flag, Value)
    ;   '$member'(Flag-Value, [bounded-false, max_integer-9223372036854775807, min_integer- -9223372036854775808,
            integer_rounding_function-toward_zero, max_arity-67108862, char_conversion-off, debug-off,
            dialect-dodona, argv-[]])
    ).

set_prolog_flag(Flag, Value) :-
    '$must_be'(atom, Flag, set_prolog_flag/2), '$must_be'(nonvar, Value, set_prolog_flag/2),
    (   current_prolog_flag(Flag, Value) -> true
    ;   '$member'(Flag-Values, [double_quotes-[codes, chars, atom], unknown-[error, fail, warning], debug-[on, off],
                               char_conversion-[on, off], occurs_check-[true, false, error]])
    ->  (   '$member'(Value, Values) -> '$refuse'(set_prolog_flag/2, 'flags are fixed once the program is loaded')
        ;   '$error'(domain_error(flag_value, Flag+Value), set_prolog_flag/2)
        )
    ;   current_prolog_flag(Flag, _) -> '$error'(permission_error(modify, flag, Flag), set_prolog_flag/2)
    ;   '$member'(Flag, [stack_limit, optimise, gc, verbose, answer_write_options]) -> true
    ;   '$error'(domain_error(prolog_flag, Flag), set_prolog_flag/2)
    ).

halt :- halt(0).
garbage_collect.
debug(_, _, _).
statistics.

statistics(Key, Value) :-
    '$must_be'(atom, Key, statistics/2), Seconds is cputime, Milliseconds is truncate(Seconds*1000),
    Whole is truncate(Seconds),
    (   '$member'(Key-Found, [runtime-[Milliseconds, Milliseconds], walltime-[Milliseconds, Milliseconds],
                             real_time-[Whole, Whole], cputime-Seconds, process_cputime-Seconds])
    ->  Value = Found
    ;   '$refuse'(statistics(Key), 'only times are kept; --stats shows the work that a search took')
    ).

'$tabled'(Indicator) :-
    '$refuse'(Indicator, 'it is tabled, and there is no tabling; --search deepening finds every answer without').

'$not_offered'('branches of a search share no state, so the clauses cannot change',
    [assert/1, asserta/1, assertz/1, assert/2, asserta/2, assertz/2, retract/1, retractall/1, abolish/1, abolish/2,
     erase/1, (dynamic)/1, consult/1, ensure_loaded/1, use_module/1, use_module/2, load_files/2]).
'$not_offered'('branches of a search share no state, so there are no global variables; collect with findall/3',
    [nb_setval/2, nb_getval/2, nb_current/2, b_setval/2, b_getval/2, flag/3, get_flag/2, set_flag/2, gensym/2,
     recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, g_assign/2, g_read/2, bb_put/2, bb_get/2,
     limit/2, offset/2, call_nth/2, findnsols/4, findnsols/5, distinct/1, distinct/2]).
'$not_offered'('terms cannot be changed in place', [setarg/3, nb_setarg/3, nb_linkarg/3]).
'$not_offered'('branches of a search share no state, so there is no random generator; pass a seed along',
    [random/1, random/3, random_between/3, random_member/2, random_permutation/2, random_select/3, set_random/1]).
'$not_offered'('there is no tabling; --search deepening finds every answer without',
    [abolish_all_tables/0, (table)/1, tnot/1]).
'$not_offered'('there are no constraints; test a value once it is bound',
    [dif/2, freeze/2, frozen/2, when/2, put_attr/3, get_attr/3, del_attr/2, '#='/2, '#\\='/2, '#<'/2, '#>'/2, '#=<'/2,
     '#>='/2, '#<==>'/2, '#==>'/2, '#<=='/2, '#\\/'/2, '#/\\'/2, '#\\'/1, in/2, ins/2, all_different/1, all_distinct/1,
     label/1, labeling/2, sum/3, tuples_in/2, fd_domain/3, fd_labeling/1, fd_all_different/1, sat/1, {}/1]).
'$not_offered'('there is no input; put the data in the program or the query',
    [read/1, read/2, read_term/2, read_term/3, get_char/1, get_char/2, peek_char/1, peek_char/2, get_code/1, get_code/2,
     peek_code/1, peek_code/2, get_byte/1, get_byte/2, peek_byte/1, peek_byte/2, get/1, get0/1, get_single_char/1,
     read_line_to_codes/2, read_line_to_string/2, at_end_of_stream/0, at_end_of_stream/1, current_input/1,
     char_conversion/2, current_char_conversion/2]).
'$not_offered'('there are no files or streams; format/3 can make an atom',
    [open/3, open/4, close/1, close/2, see/1, seen/0, seeing/1, tell/1, told/0, telling/1, set_input/1, set_output/1,
     put_byte/1, put_byte/2, stream_property/2, set_stream/2, set_stream_position/2, with_output_to/2, exists_file/1,
     phrase_from_file/2, read_file_to_string/3, shell/1, shell/2, getenv/2]).
'$not_offered'('when a branch is over depends on the threads; use catch/3, or --timeout and --max-depth',
    [setup_call_cleanup/3, call_cleanup/2, call_with_time_limit/2, call_with_depth_limit/3,
     call_with_inference_limit/3]).
'$not_offered'('every search already runs on all threads',
    [thread_create/2, thread_create/3, thread_join/1, thread_join/2, concurrent/3, first_solution/3, with_mutex/2]).
