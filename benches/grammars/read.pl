% Reads the files named after `--`, obeying their op/3 directives, and prints the seconds that took
% and the number of terms.

:- initialization(main, main).

main(Files) :-
    get_time(Start),
    foldl(read_file, Files, 0, Terms),
    get_time(End),
    Seconds is End - Start,
    format("~6f ~d~n", [Seconds, Terms]).

read_file(File, Before, After) :-
    setup_call_cleanup(open(File, read, In), read_terms(In, Before, After), close(In)).

read_terms(In, Before, After) :-
    read_term(In, Term, []),
    (   Term == end_of_file
    ->  After = Before
    ;   ( Term = (:- op(Priority, Type, Name)) -> op(Priority, Type, Name) ; true ),
        Count is Before + 1,
        read_terms(In, Count, After)
    ).
