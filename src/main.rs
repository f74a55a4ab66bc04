fn main() -> std::process::ExitCode {
    dynsim::run_command_line()
}
