"""What a user does on the dashboard."""

from playwright.sync_api import expect


def open_app(page, url, query=""):
    page.goto(f"{url}?{query}" if query else url)
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    page.locator("#loader").wait_for(state="hidden")
    settle(page)


def settle(page):
    """Wait until the results on the page are current."""
    page.locator('.shell[data-busy="false"]').wait_for(state="attached")


def open_tab(page, title):
    link = page.get_by_role("navigation", name="Sections").get_by_role("link", name=title)
    link.click()
    expect(link).to_have_attribute("aria-current", "page")


def upload(page, path):
    page.locator(".sidebar input[type=file]").set_input_files(path)
