uint32 round
Anchor anchor
bool underway
Holdings holdings
Column[] sites
