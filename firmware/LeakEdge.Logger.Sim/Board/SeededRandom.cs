namespace LeakEdge.Logger.Sim
{
    /// <summary>A 32-bit xorshift generator, so that a seed gives the same run on every runtime.</summary>
    internal sealed class SeededRandom
    {
        private uint _state;

        public SeededRandom(int seed)
        {
            // Neighbouring seeds must not give neighbouring streams, nor any seed a state of 0.
            uint mixed = unchecked((uint)seed * 2_654_435_761 + 0x9E3779B9);
            _state = mixed == 0 ? 1 : mixed;
            for (int i = 0; i < 4; i++)
            {
                Next();
            }
        }

        public uint Next()
        {
            _state ^= _state << 13;
            _state ^= _state >> 17;
            _state ^= _state << 5;
            return _state;
        }

        public int Below(int limit) => (int)(Next() >> 1) % limit;

        public bool Chance(double probability) => probability > 0 && Below(1_000_000) < probability * 1_000_000;
    }
}
