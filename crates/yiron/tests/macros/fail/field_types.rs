use yiron::prelude::*;

struct Transport;

#[derive(Component)]
struct NotConfig {
    #[config]
    transport: Transport,
}

#[derive(Component)]
struct NotPath {
    #[config(path)]
    spool: String,
}

#[derive(Component)]
struct NotEvents {
    #[events(Transport)]
    events: Vec<u8>,
}

#[derive(Component)]
struct WrongDefault {
    #[config(default = true)]
    port: u16,
}

#[derive(Component)]
struct NoDefault {
    #[state]
    transport: Transport,
}

fn main() {}
