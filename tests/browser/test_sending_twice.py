def test_a_sent_form_is_disabled_and_makes_one_project(site, context):
    page = context.new_page()
    page.goto("/")
    page.get_by_label("Name").fill("Twice")
    with page.expect_navigation():
        disabled = page.get_by_label("Name").evaluate(
            """async ({ form }) => {
                fetch("/", { method: "POST", body: new FormData(form), keepalive: true });
                form.requestSubmit();
                await new Promise((done) => setTimeout(done));
                return form.querySelector("button").disabled;
            }"""
        )
    assert disabled
    assert page.url.endswith("/projects/twice/")
    assert [one["name"] for one in site.api.call("projects/")["results"]].count("Twice") == 1
