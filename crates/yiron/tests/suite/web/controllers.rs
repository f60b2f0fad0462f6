use std::sync::atomic::{AtomicU32, Ordering};

use yiron::config::Config;
use yiron::web::controllers::{Action, Actions, BeforeAction};

use super::*;

#[derive(Component)]
struct WebCounter {
    #[state]
    count: AtomicU32,
}

impl WebCounter {
    fn next(&self) -> u32 {
        self.count.fetch_add(1, Ordering::Relaxed) + 1
    }
}

#[derive(Component)]
#[component(implements(Action))]
struct WebSay {
    #[config]
    word: String,
}

#[async_trait]
impl Action for WebSay {
    async fn run(&self, cx: &Context) -> Result<Response> {
        Ok(Response::text(self.word.repeat(cx.param("times")?)))
    }
}

mod pages {
    use super::*;

    #[derive(Component)]
    struct CountController {
        counter: Arc<WebCounter>,
        #[state]
        own: AtomicU32,
    }

    #[controller]
    impl CountController {
        fn actions() -> Actions {
            Actions::new().with("ha", WebSay { word: "ha".into() })
        }

        #[action]
        async fn index(
            &self,
            #[inject] same: Arc<WebCounter>,
            #[default(Vec::new())] t: Vec<u8>,
        ) -> String {
            format!(
                "{} {} {} {t:?}",
                self.own.fetch_add(1, Ordering::Relaxed),
                self.counter.next(),
                same.next()
            )
        }
    }
}

#[tokio::test]
async fn a_controller_is_built_once_unless_it_holds_something_per_request() {
    for (lifetime, second) in [("singleton", "1 3 4 []"), ("request", "0 1 2 []")] {
        let client = start(builder(
            module_path!(),
            &format!("container.definitions.WebCounter.lifetime = '{lifetime}'"),
        ))
        .await;
        assert_eq!(answer(client.get("/count?t=1&t=2")).await, "0 1 2 [1, 2]");
        assert_eq!(answer(client.get("/count")).await, second);
    }
}

#[tokio::test]
async fn standalone_actions_come_from_code_and_config() {
    let config = "controller_map.count = { default_action = 'ho', actions.ho = { class = 'WebSay', word = 'ho' } }";
    let client = start(builder(module_path!(), config)).await;
    assert_eq!(answer(client.get("/count/ha?times=2")).await, "haha");
    assert_eq!(answer(client.get("/count?times=1")).await, "ho");
    assert_eq!(answer(client.get("/count")).await, "400");
}

mod forum {
    use super::*;

    #[derive(Component)]
    pub struct WebForum {
        #[config]
        pub title: String,
    }

    impl Module for WebForum {
        fn config() -> Result<Config> {
            Ok(Config::toml(
                "url_rules.'t/<id>' = 'default/index'\ncomponents.visits = 'WebCounter'",
            )?)
        }
    }

    mod controllers {
        use super::*;

        #[derive(Component)]
        struct DefaultController {
            forum: Arc<WebForum>,
            visits: Arc<WebCounter>,
        }

        #[controller]
        impl DefaultController {
            #[action]
            async fn index(&self, cx: &Context, id: u32) -> Result<String> {
                Ok(format!(
                    "{} {} {}",
                    self.forum.title,
                    self.visits.next(),
                    cx.url().to(route!("index", id = id + 1))?
                ))
            }
        }
    }
}

#[handler]
fn web_note_action(event: &mut Event<BeforeAction>) -> Result<()> {
    event.cx.add_header("x-action", event.action())
}

#[tokio::test]
async fn a_module_mounts_twice_with_its_own_rules_components_and_handlers() {
    let config = "on.before_action = 'web_note_action'
        modules.talk = { class = 'WebForum', title = 'Talk' }
        modules.shop.modules.help = { class = 'WebForum', title = 'Help', on.before_action = 'web_note_action' }";
    let client = start(builder(module_path!(), config)).await;
    assert_eq!(answer(client.get("/talk/t/1")).await, "Talk 1 /talk/t/2");
    let response = client.get("/shop/help?id=5").await.unwrap();
    assert_eq!(response.text(), "Help 1 /shop/help/t/6");
    assert_eq!(
        Vec::from_iter(response.headers().get_all("x-action")),
        ["shop/help/default/index", "default/index"]
    );
}
