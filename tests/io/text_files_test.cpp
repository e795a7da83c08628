#include <cmath>

#include "tensor_samples.h"

namespace bdr::test {
namespace {

using TextFiles = TensorFileTest;

std::string as_utf16(const std::string& ascii) {
  std::string wide = "\xFF\xFE";
  for (const char letter : ascii) wide += {letter, '\0'};
  return wide;
}

TEST_F(TextFiles, EveryWayOfSavingGivesTheSameTensor) {
  const std::vector<std::string> texts{"1.5,-2\n3,4\n",
                                       "1.5 -2\n3 4",
                                       "  1.5 \t -2\n\t3\t\t4\n",
                                       "\uFEFF1.5,-2\r\n3,4\r\n",
                                       "1.5,-2\r3,4\r",
                                       "\n\n1.5, -2\n \n,\n3,\t4\n\n",
                                       "a,b\n1.5,-2\n3,4\n",
                                       "Layer 3 weights\n\n\"a, b\",c 1\n1.5,-2\n3,4\n",
                                       "# a b\n1.5 -2 # first\n3 4\n",
                                       "sep=;\na;b\n1,5;-2\n3;4\n",
                                       "1,5\t-2\n3\t4\n",
                                       "\"1,5\",\"-2\"\n\"3\",\"4\"\n",
                                       "+15e-1,\u22122,\n3.,\u00A04,\n",
                                       ",0,1\n0,1.5,-2\n1,3,4\n",
                                       "\ta\tb\nx\t1.5\t-2\ny\t3\t4\n",
                                       as_utf16("a\tb\r\n1.5\t-2\r\n3\t4\r\n")};
  for (const std::string& text : texts) {
    const Tensor tensor = read(text);
    EXPECT_EQ(tensor.shape, (Shape{2, 2})) << text;
    EXPECT_EQ(tensor.values, (std::vector<float>{1.5, -2, 3, 4})) << text;
  }
}

TEST_F(TextFiles, OneRowOrOneColumnIsAVector) {
  EXPECT_EQ(read("1,2,3\n").shape, Shape{3});
  EXPECT_EQ(read("weight\n1\n2\n3\n").shape, Shape{3});
  EXPECT_EQ(read("7").shape, Shape{1});
}

TEST_F(TextFiles, ReadsSpecialAndTinyValues) {
  EXPECT_THAT(read("NaN -inf Infinity 1e-999 1e-45").values,
              testing::ElementsAre(testing::IsNan(), -INFINITY, INFINITY, 0, 0x1p-149F));
}

TEST_F(TextFiles, DoubtsAboutHeadingsAreNoted) {
  EXPECT_EQ(read("0,1\n0.5,0.25\n").shape, (Shape{2, 2}));
  EXPECT_EQ(read(",a,b\n0,1,2\n1,3,4\n").shape, (Shape{2, 2}));
  EXPECT_THAT(notes_seen, testing::ElementsAre(testing::HasSubstr("line 1 is read as data"),
                                               testing::HasSubstr("first column")));
}

TEST_F(TextFiles, NothingIsGuessedOrDropped) {
  expect_refused("1,2\r\n\r\n3\r\n", "line 3 has 1 values and line 1 has 2");
  expect_refused("1,x\n3,4\n", "line 1, column 2: 'x' is not a number");
  expect_refused("1.2.3\n4\n", "'1.2.3' is not a number");
  expect_refused("1,2\nend,here\n", "line 2, column 1");
  expect_refused("1,,2\n", "column 2 is empty");
  expect_refused("1\t\t2\n3\t4\t5\n", "line 2 has 3 values");
  expect_refused("1,2\n#N/A,4\n5,6\n", "'#N/A' is not a number");
  expect_refused("1,250;2\n", "thousands separator");
  expect_refused("1,5;2.5\n", "thousands separator");
  expect_refused("1e39\n", "beyond the range of FP32");
  expect_refused("-1e999\n", "beyond the range of FP32");
  expect_refused("a,b\n", "no numbers");
  expect_refused(as_utf16("1") + "2", "not valid UTF-16LE");
}

}  // namespace
}  // namespace bdr::test
