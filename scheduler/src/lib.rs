//! Internal to Dodona: any search tree on many threads. It knows no terms, clauses or language.
#![forbid(unsafe_code)]
