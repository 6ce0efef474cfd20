//! The `dodona` command. Its code is in the library, as the Python package runs `solve` too.

#[global_allocator]
static ALLOCATOR: dodona::Metered = dodona::Metered(std::alloc::System);

fn main() -> std::process::ExitCode {
    dodona::Metered::tune_system();
    dodona::cli::run()
}
