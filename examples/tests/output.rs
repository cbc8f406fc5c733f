//! Runs every example, and compares what it prints with the file of its name in `expected/`.

use std::cell::RefCell;
use std::process::{ExitCode, Termination};

thread_local!(static PRINTED: RefCell<String> = RefCell::default());

/// Takes the place of the standard macro in the modules below.
macro_rules! println {
    ($($argument:tt)*) => {{
        let line = format!($($argument)*);
        crate::PRINTED.with_borrow_mut(|printed| printed.extend([&line, "\n"]));
    }};
}

macro_rules! examples {
    ($($name:ident at $path:literal,)*) => {
        const NAMES: &[&str] = &[$(stringify!($name)),*];

        $(
            #[path = $path]
            mod $name;

            #[test]
            fn $name() {
                PRINTED.take();
                assert_eq!($name::main().report(), ExitCode::SUCCESS);
                let printed = PRINTED.take();
                let expected = include_str!(concat!("expected/", stringify!($name), ".txt"));
                assert!(printed.lines().eq(expected.lines()), "it printed:\n{printed}");
            }
        )*
    };
}

examples! {
    axum_service at "../axum_service.rs",
    browse at "../browse.rs",
    other_runtime at "../other_runtime.rs",
    page_by_page at "../page_by_page.rs",
    page_function at "../page_function.rs",
    quickstart at "../quickstart/quickstart.rs",
    sdk_macro at "../sdk_macro.rs",
    sdk_signatures at "../sdk_signatures.rs",
    sqlite_walk at "../sqlite_walk.rs",
    sync_script at "../sync_script.rs",
    sync_service at "../sync_service.rs",
    testing_your_client at "../testing_your_client.rs",
    whole_api at "../whole_api.rs",
}

#[test]
fn no_example_is_left_out() {
    for entry in std::fs::read_dir(env!("CARGO_MANIFEST_DIR")).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        assert!(file.strip_suffix(".rs").is_none_or(|name| NAMES.contains(&name)), "add {file} to this test");
    }
}
