"""Reading and working a page in the browser, as its reader would."""

CSS = "css selector"
LAPTOP, PHONE = 1366, 360

_WHEN_SETTLED = """
const done = arguments[0];
const check = () => (document.body.ariaBusy === "true" ? setTimeout(check, 5) : done());
setTimeout(check);
"""


def settled(page):
    """Wait for a view that has to unpack its errors."""
    page.execute_async_script(_WHEN_SETTLED)
    return page


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])]"
    script += ".filter(e => e.checkVisibility()).map(e => e.textContent)"
    return page.execute_script(script, selector)


def click(page, selector, text=""):
    """The first visible element that starts with a text."""
    script = """
        const found = [...document.querySelectorAll(arguments[0])].find((each) =>
          (each.closest("select") ?? each).checkVisibility()
          && each.textContent.startsWith(arguments[1]));
        found.scrollIntoView({ block: "center" });
        return found;
    """
    page.execute_script(script, selector, text).click()
    settled(page)


def typed(page, selector, *keys):
    page.find_element(CSS, selector).send_keys(*keys)
    settled(page)


def pressed(page, *keys):
    """Keys go to whatever has the focus."""
    for key in keys:
        page.switch_to.active_element.send_keys(key)
        settled(page)


def resize(page, width):
    screen = {"width": width, "height": 760, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)


def overflows(page):
    script = "const root = document.documentElement; return root.scrollWidth > root.clientWidth"
    return page.execute_script(script)
