use yiron::prelude::*;

#[derive(Component)]
struct Mailer {
    #[config(defualt = 1)]
    port: u16,
    #[config = "localhost"]
    host: String,
    #[config]
    #[state]
    retries: u8,
    #[inject(transport)]
    transport: Arc<u8>,
    #[events]
    events: Events,
    #[config]
    class: String,
    #[config(path, default)]
    spool: std::path::PathBuf,
    #[component(handle)]
    queue: Arc<u8>,
}

fn main() {}
