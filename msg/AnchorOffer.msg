uint32 round
Anchor anchor
bool underway
