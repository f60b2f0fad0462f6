//! Memory under requests that never repeat. `YIRON_SOAK_REQUESTS` says how many to send.

use crate::support::faults::production;

const CLIENTS: usize = 4;

#[test]
fn memory_levels_off_under_distinct_urls_and_cookies() {
    let asked = std::env::var("YIRON_SOAK_REQUESTS").ok();
    let total = asked.as_ref().map_or(6000, |it| it.parse().unwrap());
    // A short run has to fill the cache too.
    let small = [("APP__COMPONENTS__CACHE__MAX_SIZE", "500000")];
    let blog = production(if asked.is_some() { &[] } else { &small });
    let server = blog.serve();
    let agent = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .proxy(None)
        .build()
        .new_agent();
    let visit = |number: usize| {
        let paths = [
            "/john-doe/post-title-slug?v=N",
            "/nobody-N/nothing-N",
            "/about?N=1",
            "/?q=N",
            "/api/posts/23?v=N",
            "/login?v=N",
            "/file-N.png",
        ];
        let path = paths[number % paths.len()].replace('N', &number.to_string());
        let request = agent.get(format!("{}{path}", server.url)).header(
            "cookie",
            format!("session={number:032}; _csrf={number}; c{number}=1"),
        );
        let mut response = request
            .header("accept-language", format!("en-x-{number}"))
            .call()
            .unwrap();
        assert!(
            response.body_mut().read_to_vec().is_ok()
                && matches!(response.status().as_u16(), 200 | 404),
            "{path}"
        );
    };
    let tenth = |tenth: usize| {
        let numbers = tenth * total / 10..(tenth + 1) * total / 10;
        std::thread::scope(|scope| {
            for client in 0..CLIENTS {
                let numbers = numbers.clone().skip(client).step_by(CLIENTS);
                scope.spawn(|| numbers.for_each(visit));
            }
        });
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
        status
            .split("VmRSS:")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse::<u64>()
            .unwrap()
            / 1024
    };
    let sizes: Vec<_> = (0..10).map(tenth).collect();
    println!("MiB resident after each tenth of {total} requests: {sizes:?}");
    assert!(sizes[9] <= sizes[4] + 2 + sizes[4] / 20, "{sizes:?}");
}
