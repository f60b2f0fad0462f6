//! How the generators join an application.

use yiron_console::__private::console::Provided;
use yiron_core::__private::Plugin;
use yiron_core::Result;
use yiron_core::application::{AppBuilder, Module};
use yiron_core::config::{Config, Environment};
use yiron_macros::Component;
use yiron_web::tools;

/// Lets config mount `GiiModule`, and gives a debug build the commands `gii/*`.
pub fn install(builder: AppBuilder) -> AppBuilder {
    builder
        .shared::<Provided>()
        .0
        .lock()
        .extend(cfg!(debug_assertions).then_some("yiron_gii::console"));
    builder.class::<GiiModule>().plugin(GiiPlugin)
}

struct GiiPlugin;

impl Plugin for GiiPlugin {
    fn adjust(&self, config: &mut Config, environment: &Environment) {
        tools::mounts(config, "GiiModule", environment.name() == "dev");
    }
}

#[derive(Component)]
struct GiiModule;

impl Module for GiiModule {
    fn config() -> Result<Config> {
        tools::module_config("yiron_gii::controllers")
    }
}
