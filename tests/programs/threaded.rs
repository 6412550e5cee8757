//! A program that has another thread when it resolves, as one under tokio does. The tests of signals run it.

fn main() {
    std::thread::spawn(|| {
        loop {
            std::thread::park()
        }
    });
    let command = clap::Command::new("threaded").arg(clap::arg!(--tills <N>));
    underlay::Underlay::new(command).form().resolve();
}
