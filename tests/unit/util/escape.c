#include "util/escape.h"
#include "unit.h"

static const struct {
    const char *text;
    const char *escaped[TEXT_DOT + 1];
} cases[] = {
    {"plain \xc3\xa9", {"plain \xc3\xa9", "plain \xc3\xa9", "plain \xc3\xa9"}},
    {"\x1b[0m\n", {"\\x1b[0m\\x0a", "\\u001b[0m\\u000a", "\\\\x1b[0m\\\\x0a"}},
    {"\"\\N&", {"\"\\N&", "\\\"\\\\N&", "\\\"\\\\N&amp;"}},
    {"\xc2\x9b", {"\\u009b", "\\u009b", "\\\\u009b"}},
    {"\xe2\x80\xa8", {"\\u2028", "\\u2028", "\\\\u2028"}},
    {"\xff", {"\\xff", "\\ufffd", "\\\\xff"}},
    {"\xc0\xaf", {"\\xc0\\xaf", "\\ufffd\\ufffd", "\\\\xc0\\\\xaf"}},
    {"\xed\xa0\x80", {"\\xed\\xa0\\x80", "\\ufffd\\ufffd\\ufffd", "\\\\xed\\\\xa0\\\\x80"}},
    {"\xe2\x82", {"\\xe2\\x82", "\\ufffd\\ufffd", "\\\\xe2\\\\x82"}},
};

START_TEST(any_bytes_become_harmless_text)
{
    char escaped[TEXT_ESCAPED_SIZE(16)];

    for (enum text_medium medium = TEXT_TERMINAL; medium <= TEXT_DOT; medium++) {
        gn_escape(escaped, cases[_i].text, medium);
        ck_assert_str_eq(escaped, cases[_i].escaped[medium]);
    }
}
END_TEST

void add_escape_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_bytes_become_harmless_text, 0, sizeof(cases) / sizeof(cases[0]));
}
