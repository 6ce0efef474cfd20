% Output. There is one place that it goes to, whichever of the standard streams is named.

writeln(Term) :- write(Term), nl.
print(Term) :- writeq(Term).
display(Term) :- write_term(Term, [ignore_ops(true)]).
format(Format) :- format(Format, []).
put_char(Char) :- '$must_be'(nonvar, Char, put_char/1), char_code(Char, _), write(Char).
put_code(Code) :- '$must_be'(integer, Code, put_code/1), char_code(Char, Code), write(Char).
put(Char) :- ( atom(Char) -> put_char(Char) ; Char = [Code] -> put_code(Code) ; put_code(Char) ).
tab(Width) :- Count is Width, '$must_be'(integer, Count, tab/1), ( Count > 0 -> format('~*c', [Count, 32]) ; true ).
flush_output.
ttyflush.

write_canonical(Term) :-
    '$name_variables'(Term, Names), write_term(Term, [quoted(true), ignore_ops(true), variable_names(Names)]).

current_output(Stream) :- ( var(Stream) -> Stream = user_output ; '$output'(Stream) ).

'$output'(Stream) :-
    (   var(Stream) -> '$error'(instantiation_error, _)
    ;   '$member'(Stream, [user_output, user_error, user, current_output]) -> true
    ;   atom(Stream) -> '$error'(existence_error(stream, Stream), _)
    ;   '$error'(domain_error(stream_or_alias, Stream), _)
    ).

nl(Stream) :- '$output'(Stream), nl.
write(Stream, Term) :- '$output'(Stream), write(Term).
writeln(Stream, Term) :- '$output'(Stream), writeln(Term).
writeq(Stream, Term) :- '$output'(Stream), writeq(Term).
print(Stream, Term) :- '$output'(Stream), print(Term).
write_canonical(Stream, Term) :- '$output'(Stream), write_canonical(Term).
write_term(Stream, Term, Options) :- '$output'(Stream), write_term(Term, Options).
put_char(Stream, Char) :- '$output'(Stream), put_char(Char).
tab(Stream, Width) :- '$output'(Stream), tab(Width).
flush_output(Stream) :- '$output'(Stream).
portray_clause(Stream, Clause) :- '$output'(Stream), portray_clause(Clause).

format(Sink, Format, Arguments) :-
    (   compound(Sink), '$member'(Sink, [atom(_), string(_), codes(_), codes(_, _), chars(_), chars(_, _)])
    ->  '$format_atom'(Format, Arguments, Atom), '$sink'(Sink, Atom)
    ;   '$output'(Sink), format(Format, Arguments)
    ).

'$sink'(atom(Atom), Atom).
'$sink'(string(String), Atom) :- '$maybe_string'(String, Atom).
'$sink'(codes(Codes), Atom) :- atom_codes(Atom, Codes).
'$sink'(chars(Chars), Atom) :- atom_chars(Atom, Chars).
'$sink'(codes(List, Tail), Atom) :- atom_codes(Atom, Codes), '$append'(Codes, Tail, List).
'$sink'(chars(List, Tail), Atom) :- atom_chars(Atom, Chars), '$append'(Chars, Tail, List).

print_message(Kind, Message) :-
    (   Kind \== error, Kind \== warning -> true
    ;   nonvar(Message), Message = format(Format, Arguments) -> format('~w: ', [Kind]), format(Format, Arguments), nl
    ;   format('~w: ~q~n', [Kind, Message])
    ).

portray_clause(Clause) :-
    '$name_variables'(Clause, Names),
    Options = [quoted(true), numbervars(true), spacing(next_argument), variable_names(Names)],
    (   nonvar(Clause), Clause = (Head :- Body)
    ->  write_term(Head, [priority(1199)|Options]),
        ( Body == true -> true ; write(' :-'), '$line'(4), '$portray'(Body, 4, Options) )
    ;   write_term(Clause, Options)
    ),
    write('.\n').

'$line'(Indent) :- nl, tab(Indent).

'$portray'(Term, Indent, Options) :-
    (   nonvar(Term), Term = (A, B)
    ->  '$portray'(A, Indent, Options), write(','), '$line'(Indent), '$portray'(B, Indent, Options)
    ;   '$branches'(Term, _, _, _)
    ->  write('(   '), '$portray_branches'(Term, Indent, Options), '$line'(Indent), write(')')
    ;   nonvar(Term), Term = (\+ A)
    ->  write('\\+ '), Inner is Indent+3,
        (   nonvar(A), A = (_, _)
        ->  write('( '), Within is Inner+2, '$portray'(A, Within, Options), '$line'(Inner), write(')')
        ;   '$portray'(A, Inner, Options)
        )
    ;   write_term(Term, [priority(999)|Options])
    ).

'$branches'(Term, A, Mark, B) :-
    nonvar(Term), '$member'(Term-Mark, [(A ; B)-';   ', (A -> B)-'->  ', (A *-> B)-'*-> ']), !.

'$portray_branches'(Term, Indent, Options) :-
    Inner is Indent+4,
    (   '$branches'(Term, A, Mark, B)
    ->  (   Mark == ';   '
        ->  ( '$branches'(A, _, Mark, _) -> '$portray'(A, Inner, Options) ; '$portray_branches'(A, Indent, Options) ),
            '$line'(Indent), write(Mark), '$portray_branches'(B, Indent, Options)
        ;   '$portray'(A, Inner, Options), '$line'(Indent), write(Mark), '$portray'(B, Inner, Options)
        )
    ;   '$portray'(Term, Inner, Options)
    ).

listing :- forall('$own_predicate'(Name, Arity, _), listing(Name/Arity)).
listing(Spec) :-
    ( Spec = Name/Arity -> true ; Name = Spec ), '$must_be'(atom, Name, listing/1),
    forall('$own_predicate'(Name, Arity, _),
           ( functor(Head, Name, Arity), forall('$clause'(Head, Body), portray_clause((Head :- Body))), nl )).
